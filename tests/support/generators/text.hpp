// Random subjects and expressions for the text dialect. They crowd the edges of the vector code:
// its widths, the forms that it leaves to the runtime, and letters whose cases differ in size.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <random>
#include <string>
#include <vector>

namespace pj::testing {

class TextGenerator {
 public:
  enum Kind { words, numbers, dates, versions, zones, kind_count };

  explicit TextGenerator(std::mt19937_64& random) : random_(random) {}

  size_t below(size_t count) { return random_() % count; }
  bool one_in(size_t count) { return below(count) == 0; }

  std::string subject(Kind kind) {
    if (one_in(12)) kind = static_cast<Kind>(below(kind_count));
    std::string text = plain(kind);
    while (one_in(kind == words ? 20 : 7)) damage(text);
    return text;
  }

  // A chain whose operands are mostly pieces of `samples`, so that some rows match.
  std::string expression(Kind kind, const std::vector<std::string>& samples) {
    samples_ = &samples;
    const bool any = one_in(2);
    std::string source = any ? "? " : "";
    if (one_in(6)) {
      // Enough tests of one sort to become a set.
      const std::string op =
          kind == numbers ? "# " : pick({"= ", "== ", "= ", "~ ", "~~ ", "^ ", "$ "});
      for (size_t i = 5 + below(60); i > 0; i--) {
        source += (any ? "" : "!") + op + (kind == numbers ? number() : needle(op)) + " ; ";
      }
      return source;
    }
    for (size_t i = one_in(2) ? 1 : 1 + below(4); i > 0; i--) {
      source += (one_in(5) ? "!" : "") + test(one_in(6) ? words : kind) + " ; ";
    }
    return source;
  }

 private:
  using Spellings = std::vector<std::string>;

  std::string pick(std::initializer_list<const char*> choices) {
    return choices.begin()[below(choices.size())];
  }

  static const std::vector<Spellings>& letters() {
    static const std::vector<Spellings> all{{"a", "A"},
                                            {"b", "B"},
                                            {"k", "K", "k", "K", "\u212a"},
                                            {"s", "S", "s", "S", "\u017f"},
                                            {"é", "É"},
                                            {" "},
                                            {"@"},
                                            {"`"},
                                            {"z", "Z"},
                                            {"["},
                                            {"{"},
                                            {"7"},
                                            {"р", "Р"},
                                            {"о", "О", "о", "\u1c82"},
                                            {"σ", "Σ", "ς"},
                                            {"ß", "ẞ"},
                                            {"ⱥ", "Ⱥ"},
                                            {"å", "Å", "\u212b"},
                                            {"т", "Т", "\u1c84", "\u1c85"},
                                            {"ł", "Ł"},
                                            {"日"},
                                            {"€"},
                                            {"한"},
                                            {"ก"},
                                            {"𐐨", "𐐀"},
                                            {"ι", "Ι", "\u0345", "\u1fbe"},
                                            {"ǆ", "ǅ", "Ǆ"}};
    return all;
  }

  std::string word() {
    const size_t alphabet = one_in(2) ? 2 + below(4) : letters().size();
    std::string text;
    for (size_t i = one_in(3) ? below(one_in(4) ? 200 : 45) : below(9); i > 0; i--) {
      const Spellings& letter = letters()[below(alphabet)];
      text += letter[below(letter.size())];
    }
    return text;
  }

  std::string digits(size_t count) {
    std::string text;
    while (text.size() < count) text += one_in(3) ? '0' : static_cast<char>('0' + below(10));
    return text;
  }

  std::string number() {
    std::string text = one_in(40) ? "\u2212" : pick({"", "", "", "-"});
    text += digits(1 + below(one_in(4) ? one_in(4) ? 40 : 19 : 3));
    if (one_in(2)) text += "." + digits(below(one_in(4) ? 14 : 4));
    return one_in(30) ? text + "e" + digits(1) : text;
  }

  std::string padded(size_t value, size_t width) {
    const std::string text = std::to_string(value);
    return std::string(width - std::min(width, text.size()), '0') + text;
  }

  std::string date() {
    if (one_in(20))
      return pick({"Mar 16 2018", "3/16/2018", "2018-3-6", "2018-03-6, 12:00:00",
                   "Fri Mar 16 04:30:45 2018", "Tue, 01 Jul 2003 10:52:37 +0200"});
    const size_t year = one_in(30)  ? 9999 * below(2) + below(3)
                        : one_in(3) ? below(10000)
                                    : 1960 + below(90);
    std::string text = padded(year, 4) + "-" + padded(one_in(20) ? below(14) : 1 + below(12), 2) +
                       "-" + padded(one_in(3) ? (27 + below(7)) % 33 : 1 + below(28), 2);
    if (one_in(6)) return text;
    if (one_in(5)) {
      // Times that move to another day, and others that only look as if they might.
      return text + pick({"T", " ", "  ", ", "}) +
             pick({"24:00:00", "24:00", "23:30:00", "00:10:00.5", "11:00:00 PM"}) +
             pick({"", "Z", "z", "+00:00", "-00:00", "+10:00", "-01", "+0100", " EST", " GMT+0100",
                   " GMT+00:00", "-01:00 (A)"});
    }
    text += pick({"T", "T", " "}) + padded(below(25), 2) + ":" + padded(below(61), 2);
    if (!one_in(6)) text += ":" + padded(below(61), 2) + (one_in(2) ? "" : "." + digits(below(15)));
    if (one_in(3))
      return text + pick({"+", "-"}) + padded(below(17), 2) +
             pick({":00", ":30", ":59", ":60", "00"});
    return one_in(4) ? text : text + "Z";
  }

  std::string version_part() {
    return one_in(25) ? digits(1 + below(10))
                      : std::to_string(one_in(8) ? below(12000) : below(one_in(4) ? 110 : 4));
  }

  std::string version() {
    std::string text = (one_in(10) ? "v" : "") + version_part();
    for (size_t i = one_in(4) ? below(4) : 2; i > 0; i--) text += "." + version_part();
    return one_in(5) ? text + pick({"-rc.1", "-0", "-", "-01", "+b7", "-a+b", ".x", " ", "."})
                     : text;
  }

  std::string plain(Kind kind) {
    switch (kind) {
      case numbers:
        return one_in(20) ? pick({"", ".", "-", "-.", ".5", "-0", "-0.0", "n/a", "+4", " 4",
                                  "9007199254740993", ".1234567", "-.123456", "99999999",
                                  "-9999999", "1234567."})
                          : number();
      case dates:
        return date();
      case versions:
        return version();
      case zones:
        return pick({"Europe/Berlin", "europe/LONDON", "UTC", "Asia/Kolkata", "Asia/\u212aolkata",
                     "America/Argentina/ComodRivadavia", "America/New_York", "Etc/GMT+1",
                     "Mars/Olympus", "A\u017fia/Tokyo", "Australia/Lord_Howe", ""});
      default:
        return word();
    }
  }

  void damage(std::string& text) {
    const std::string noise =
        one_in(20) ? std::string(1, '\0')
                   : pick({"\xff", "\x80", "\xc3", "\xe2\x84", "\xc5", "\xed\xa0\x80", "\xc0\xaf",
                           ".", "-", ":", "/", "0", "9", "T", "Z", " ", "", ""});
    text.replace(below(text.size() + 1), below(2), noise);
  }

  std::string respelled(const std::string& text) {
    std::string result;
    for (size_t at = 0; at < text.size();) {
      size_t size = 1;
      std::string spelling = text.substr(at, 1);
      for (const Spellings& letter : letters()) {
        for (const std::string& known : letter) {
          if (text.compare(at, known.size(), known) != 0) continue;
          size = known.size();
          spelling = letter[below(letter.size())];
        }
      }
      result += spelling;
      at += size;
    }
    return result;
  }

  std::string needle(const std::string& op) {
    std::string text = (*samples_)[below(samples_->size())];
    const auto cut = [&] {
      size_t at = below(text.size() + 1);
      while (at < text.size() && (text[at] & 0xc0) == 0x80 && !one_in(30)) at++;
      return at;
    };
    if (op[0] == '~' || op[0] == '$') text.erase(0, cut());
    if (op[0] == '~' || op[0] == '^' || op[0] == '<' || op[0] == '>')
      text.erase(one_in(2) ? cut() : std::min(cut(), cut()));
    if (op.size() == 2) text = respelled(text);
    return text.find_first_not_of(' ') == std::string::npos ? "a" : text;
  }

  std::string test(Kind kind) {
    const std::string relation = pick({" ", " < ", " <= ", " > ", " >= "});
    switch (kind) {
      case numbers:
        return one_in(8) ? "##"
                         : pick({"# ", "< ", "<= ", "> ", ">= "}) +
                               (one_in(2) ? number() : needle("== "));
      case dates:
        if (one_in(5))
          return pick({"%%", "%%", "%a fri", "%B March", "%p pm", "%s > 1000000000", "%Y < 2000",
                       "%j > 59"});
        return pick({"%C", "%d", "%H", "%I", "%j", "%m", "%M", "%S", "%w", "%y"}) + relation +
               std::to_string(below(one_in(2) ? 7 : 32));
      case versions:
        if (one_in(3)) {
          return "@s " + pick({"^1.2.0", "~0.1 || >=3", "1.x", "*", ">=1.1.1-rc.0 <2", "1 - 2.2",
                               "<=2.9999.0", "2.2.2 || 0.0.0"});
        }
        return one_in(8) ? "@@" : pick({"@", "@c", "@v"}) + relation + version();
      case zones:
        return one_in(3) ? pick({"%Z cet", "%Z utc", "%Z JST"})
                         : "%z" + relation + pick({"+00", "01:00", "-0500", "+05:30"});
      default:
        if (one_in(6))
          return one_in(3) ? pick({"::", ",,"})
                           : ":" + relation + std::to_string(below(one_in(2) ? 8 : 70));
        const std::string op = pick(
            {"= ", "== ", "~ ", "~ ", "~ ", "~~ ", "^ ", "^^ ", "$ ", "$$ ", "< ", ">= ", "<~ "});
        return op + needle(op);
    }
  }

  std::mt19937_64& random_;
  const std::vector<std::string>* samples_ = nullptr;
};

}  // namespace pj::testing
