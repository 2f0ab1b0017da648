// The JSON reader accepts, and reads, the same random and damaged texts as simdjson's own parser.
#include <gtest/gtest.h>
#include <simdjson.h>

#include <random>

#include "tests/support/rows.hpp"

namespace pj::testing {
namespace {

using Pieces = std::vector<std::string>;

// Nothing here joins into a huge number or a lone surrogate, which only simdjson refuses.
const Pieces words{"0", "-1", "12", "1.5", "-0.25e-2", "1E+2 ", "true", "false", "null"};
const Pieces in_strings{"a",
                        "plain text of some length",
                        "é",
                        "日本語の文",
                        "😀",
                        "\\n",
                        "\\\"",
                        "\\\\",
                        "\\/",
                        "\\u00e9",
                        "\\ud83d\\ude00",
                        "\x7F",
                        "\\u0000",
                        "[{,:}]"};
const Pieces damage{"",
                    "\"",
                    "[",
                    "]",
                    "{",
                    "}",
                    ",",
                    ":",
                    "-",
                    ".",
                    "0",
                    "e-",
                    "+",
                    "tru",
                    "\\x",
                    "\\u1z",
                    "\n",
                    "\f",
                    "\x01",
                    "\xFF",
                    "\xC3",
                    "é",
                    "\xED\xA0\x80",
                    "\xC0\x80",
                    std::string(1, '\0')};

class RandomJson {
 public:
  std::string text() {
    pieces_.clear();
    add_value(3);
    for (size_t count = below(3); count > 0; count--) {
      std::string& piece = pieces_[below(pieces_.size())];
      piece = below(2) == 0 ? pick(damage) : piece + pick(damage);
    }
    if (below(10) == 0) pieces_.resize(below(pieces_.size()));
    std::string joined;
    for (const std::string& piece : pieces_) joined += piece;
    return joined;
  }

 private:
  size_t below(size_t count) { return random_() % count; }
  std::string pick(const Pieces& pieces) { return pieces[below(pieces.size())]; }

  void add(const std::string& piece) {
    if (below(6) == 0) pieces_.push_back(pick({" ", "\n", "\t\r "}));
    pieces_.push_back(piece);
  }

  void add_string() {
    add("\"");
    for (size_t count = below(4); count > 0; count--) pieces_.push_back(pick(in_strings));
    pieces_.emplace_back("\"");
  }

  void add_value(int depth) {
    const size_t kind = below(depth == 0 ? 2 : 5);
    if (kind == 0) return add(pick(words));
    if (kind == 1) return add_string();
    const bool is_list = kind == 2;
    add(is_list ? "[" : "{");
    for (size_t count = below(4); count > 0; count--) {
      if (!is_list) {
        add_string();
        add(":");
      }
      add_value(depth - 1);
      if (count > 1) add(",");
    }
    add(is_list ? "]" : "}");
  }

  std::mt19937_64 random_{1};
  Pieces pieces_;
};

TEST(Json, AgreesWithSimdjson) {
  constexpr int text_count = 20'000;
  const std::vector<predjit_field> fields{{"a", PREDJIT_JSON}, {"b", PREDJIT_JSON}};
  predjit::Evaluator same = compile("compare", "$a === $b").bind_row(fields);
  simdjson::dom::parser reference;
  RandomJson random;
  int accepted = 0;
  for (int round = 0; round < text_count; round++) {
    const std::string text = random.text();
    simdjson::dom::element element;
    const bool is_valid = reference.parse(text).get(element) == simdjson::SUCCESS;
    const std::string rewritten = is_valid ? simdjson::minify(element) : "0";
    guard_before = round % 2 == 0;
    Array memory("n", 0);
    const std::vector row{
        text_value({memory.hold(text.data(), text.size()), text.size()}, PREDJIT_JSON),
        text_value(rewritten, PREDJIT_JSON)};
    if (is_valid) {
      ASSERT_TRUE(same.match_row(row.data())) << text;
      accepted++;
    } else {
      ASSERT_THROW(same.match_row(row.data()), predjit::Error) << text;
    }
  }
  EXPECT_GT(accepted, text_count / 4);
  EXPECT_LT(accepted, text_count * 3 / 4);
}

}  // namespace
}  // namespace pj::testing
