#include "engine/base/options.hpp"

namespace pj {

Context::Context(const Options& options) : pj_context{} {
  has_exact_json = options.is_sql();
  limits = {.regex_bytes = options.limits.regex_bytes,
            .grammar_steps = options.limits.grammar_steps,
            .string_bytes = options.limits.string_bytes,
            .record_bytes = options.limits.record_bytes,
            .json_depth = options.limits.json_depth};
}

}  // namespace pj
