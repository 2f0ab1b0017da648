#include "runtime/text/quote.h"

#include <cstdio>
#include <cstring>

#include "runtime/text/unicode.h"

namespace {

// Writes how a message shows one character, and returns the size.
size_t escape(uint32_t c, char (&out)[8]) {
  if (c >= PJ_INVALID_BASE) return std::snprintf(out, sizeof out, "\\x%02X", c & 0xFF);
  if (c == '\n') return std::snprintf(out, sizeof out, "\\n");
  if (c == '\r') return std::snprintf(out, sizeof out, "\\r");
  if (c == '\t') return std::snprintf(out, sizeof out, "\\t");
  if (c < ' ' || (c >= 0x7F && c < 0xA0)) return std::snprintf(out, sizeof out, "\\u%04X", c);
  return pj_encode(c, out);
}

}  // namespace

pj_quoted pj_quote(pj_text text) {
  static constexpr char cut_mark[] = "...'";
  pj_quoted quoted{"'"};
  size_t size = 1;
  for (const char *at = text.data, *end = at + text.size; at < end;) {
    char shown[8];
    const size_t shown_size = escape(pj_decode(&at, end), shown);
    if (size + shown_size + sizeof cut_mark > sizeof quoted.text) {
      std::memcpy(quoted.text + size, cut_mark, sizeof cut_mark);
      return quoted;
    }
    std::memcpy(quoted.text + size, shown, shown_size);
    size += shown_size;
  }
  quoted.text[size] = '\'';
  return quoted;
}
