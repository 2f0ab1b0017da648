// Parses JSON into documents from a pool, since a row may have several alive.
#include "runtime/json/json.h"

#include <cstring>
#include <functional>
#include <vector>

#include "runtime/core/operations.h"
#include "runtime/json/tokens.hpp"
#include "runtime/text/quote.h"

namespace pj::json {
namespace {

constexpr size_t documents_kept = 64;
constexpr size_t longest_text = size_t{1} << 31;

class Pool {
 public:
  Document& next_document(uint64_t row_serial) {
    if (row_serial != row_serial_) {
      row_serial_ = row_serial;
      used_ = 0;
      if (documents_.size() > documents_kept) documents_.resize(documents_kept);
    }
    if (used_ == documents_.size()) documents_.emplace_back();
    return documents_[used_++];
  }

  Document spare;  // for tokens that are copied at once

 private:
  std::vector<Document> documents_;
  size_t used_ = 0;
  uint64_t row_serial_ = 0;
};

Pool& pool_of(pj_context* context) {
  pj_cache& cache = context->caches[PJ_CACHE_JSON];
  if (cache.state == nullptr) {
    cache = {new Pool, [](void* state) { delete static_cast<Pool*>(state); }};
  }
  return *static_cast<Pool*>(cache.state);
}

const char* reason_for(Fault fault) {
  if (fault == Fault::Encoding) return "it is not UTF-8";
  if (fault == Fault::Unclosed) return "a string is not closed";
  if (fault == Fault::Control) return "a string has an unescaped control character";
  if (fault == Fault::Escape) return "a string has a malformed escape";
  if (fault == Fault::Number) return "a number is malformed";
  if (fault == Fault::Word) return "a word is not true, false or null";
  return "a value, bracket, comma or colon is missing or out of place";
}

bool fail(pj_context* context, pj_text text, const char* reason, pj_cause cause = PJ_BAD_JSON) {
  pj_fail(context, "%s is not valid JSON: %s", pj_quote(text).text, reason);
  context->error.cause = cause;
  return false;
}

}  // namespace
}  // namespace pj::json

bool pj_json_parse(pj_context* context, pj_text text, pj_value* value) {
  using namespace pj::json;
  const pj_limits& limits = context->limits;
  if (text.size > limits.record_bytes) {
    return pj_fail_over_limit(context, "a JSON text is too long", PJ_OVER_RECORD_BYTES,
                              limits.record_bytes);
  }
  if (text.size == 0) return fail(context, text, "it is empty");
  if (text.size > longest_text) return fail(context, text, "it is longer than 2 GiB");
  Document& document = pool_of(context).next_document(context->row_serial);
  const Fault fault = tokenize({text.data, text.size}, limits.json_depth, document);
  if (fault == Fault::None) {
    document.tokens.data()->size = context->has_exact_json ? 1 : 0;
    return pj_json_read(document.tokens.data() + 1, 0, value);
  }
  if (fault == Fault::Depth) {
    return pj_fail_over_limit(context, "JSON is nested too deeply", PJ_OVER_JSON_DEPTH,
                              limits.json_depth);
  }
  return fail(context, text, reason_for(fault),
              fault == Fault::Encoding ? PJ_NOT_UTF8 : PJ_BAD_JSON);
}

bool pj_json_parse_part(pj_context* context, pj_text text, pj_value* value) {
  using namespace pj::json;
  if (text.size == 0 || text.size > longest_text) return false;
  Document& document = pool_of(context).spare;
  if (tokenize({text.data, text.size}, context->limits.json_depth, document) != Fault::None)
    return false;
  const pj_json_token* tokens = document.tokens.data();
  const size_t count = tokens[1].next + 1;
  auto* kept = static_cast<pj_json_token*>(pj_scratch_unlimited(context, count * sizeof *tokens));
  kept[0].size = context->has_exact_json ? 1 : 0;
  for (size_t i = 1; i < count; i++) {
    kept[i] = tokens[i];
    const bool is_unescaped = std::less()(tokens[i].text, text.data) ||
                              std::greater_equal()(tokens[i].text, text.data + text.size);
    if (is_unescaped) {
      kept[i].text = static_cast<char*>(std::memcpy(pj_scratch_unlimited(context, tokens[i].size),
                                                    tokens[i].text, tokens[i].size));
    }
  }
  return pj_json_read(kept + 1, 0, value);
}

PJ_DEFINE(pj_parse_json) {
  return pj_json_parse(context, arguments[0]->as.text, result) ||
         (site->option == PJ_JSON_OR_NULL && pj_set_null(result));
}
