// Tries each needle in turn.
#include "runtime/needles.h"

#include <string>
#include <vector>

#include "runtime/operations.h"
#include "runtime/text.h"

struct pj_needles {
  std::vector<std::string> texts;
  int option;
};

pj_needles* pj_needles_create(const pj_text* needles, size_t count, int option) {
  std::vector<std::string> texts;
  for (size_t i = 0; i < count; i++)
    texts.emplace_back(needles[i].data, needles[i].data + needles[i].size);
  return new pj_needles{std::move(texts), option};
}

void pj_needles_free(pj_needles* needles) { delete needles; }

size_t pj_needles_bytes(const pj_needles* needles) {
  size_t bytes = sizeof *needles;
  for (const std::string& text : needles->texts) bytes += sizeof text + text.size();
  return bytes;
}

PJ_DEFINE(pj_match_any) {
  const auto* needles = static_cast<const pj_needles*>(site->data);
  for (const std::string& text : needles->texts) {
    if (pj_text_matches(context, arguments[0]->as.text, {text.data(), text.size()},
                        needles->option)) {
      return pj_set_boolean(result, true);
    }
  }
  return pj_set_boolean(result, false);
}
