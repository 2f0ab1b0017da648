#include "benchmarks/data/columns.hpp"

#include <fmt/format.h>

#include <chrono>
#include <cmath>
#include <fstream>
#include <numbers>
#include <numeric>

namespace pj::bench {
namespace {

// SplitMix64: unlike the standard distributions, it gives the same values with every library.
class Random {
 public:
  explicit Random(std::string_view seed)
      : state_(std::accumulate(seed.begin(), seed.end(), uint64_t{0},
                               [](uint64_t hash, char byte) { return hash * 131 + byte; })) {}

  uint64_t below(uint64_t count) { return (next() >> 32) * count >> 32; }
  bool chance(uint64_t times, uint64_t out_of) { return below(out_of) < times; }
  const auto& pick(const auto& items) { return items[below(std::size(items))]; }

  double log_normal(double median, double sigma) {
    const double radius = std::sqrt(-2 * std::log(1 - unit()));
    return median * std::exp(sigma * radius * std::cos(2 * std::numbers::pi * unit()));
  }

 private:
  double unit() { return static_cast<double>(next() >> 11) * 0x1p-53; }

  uint64_t next() {
    uint64_t mixed = state_ += 0x9e3779b97f4a7c15;
    mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
    mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
    return mixed ^ mixed >> 31;
  }

  uint64_t state_;
};

using Word = std::string_view;

void put(Buffer& out, uint64_t number, size_t digits = 1) {
  const fmt::format_int text(number);
  if (text.size() < digits) out.append(digits - text.size(), '0');
  out.append(text.data(), text.size());
}

void browser(Random& random, Buffer& out) {
  static constexpr Word names[] = {"Chrome",  "chrome",     "Chromium",         "CHROME MOBILE",
                                   "Firefox", "firefox",    "Firefox Focus",    "Safari",
                                   "Edge",    "Opera",      "Vivaldi",          "Samsung Internet",
                                   "Brave",   "UC Browser", "Internet Explorer"};
  out += random.pick(names);
}

void agent(Random& random, Buffer& out) {
  constexpr Word blink = ") AppleWebKit/537.36 (KHTML, like Gecko) Chrome/";
  constexpr Word webkit = ") AppleWebKit/605.1.15 (KHTML, like Gecko) Version/";
  static constexpr std::array<Word, 3> kinds[] = {
      {"Windows NT 10.0; Win64; x64", blink, ".0 Safari/537.36"},
      {"Windows NT 10.0; Win64; x64", blink, ".0 Safari/537.36 Edg/120.0"},
      {"Macintosh; Intel Mac OS X 10_15_7", webkit, " Safari/605.1.15"},
      {"X11; Ubuntu; Linux x86_64; rv:109.0", ") Gecko/20100101 Firefox/", ""},
      {"iPhone; CPU iPhone OS 17_2 like Mac OS X", webkit, " Mobile/15E148 Safari/604.1"},
      {"Linux; Android 14; Pixel 8", blink, ".0 Mobile Safari/537.36"},
      {"Linux; Android 13; SM-S918B", blink, ".0 Mobile Safari/537.36"}};
  const auto& [platform, engine, ending] = random.pick(kinds);
  out.append("Mozilla/5.0 (").append(platform).append(engine);
  put(out, 80 + random.below(50));
  out += ".0.";
  put(out, random.below(7000));
  out += ending;
}

void url(Random& random, Buffer& out) {
  static constexpr Word words[] = {"products", "cart", "checkout", "search", "account",
                                   "blog",     "docs", "images",   "api",    "support"};
  static constexpr Word endings[] = {".html", ".html", ".html", ".pdf",
                                     ".PDF",  ".json", ".png",  ""};
  out += "https://shop.example.com/";
  for (uint64_t left = 1 + random.below(3); left > 0; --left) out.append(random.pick(words)) += '/';
  put(out, random.below(1'000'000));
  out += random.pick(endings);
}

void city(Random& random, Buffer& out) {
  static constexpr Word ascii[] = {"London", "Paris",  "Berlin",   "berlin",    "Madrid", "Rome",
                                   "Vienna", "Munich", "Muenchen", "Amsterdam", "Lisbon", "Oslo",
                                   "Tokyo",  "Sydney", "New York", "Stockholm", "DUBLIN", "Mumbai"};
  static constexpr Word others[] = {"München", "MÜNCHEN",   "münchen",
                                    "Zürich",  "São Paulo", "Αθήνα"};
  out += random.chance(1, 9) ? random.pick(others) : random.pick(ascii);
}

void amount(Random& random, Buffer& out) {
  if (random.chance(2, 100)) {
    out += "n/a";
    return;
  }
  const auto cents = static_cast<uint64_t>(random.log_normal(750, 1.2));
  put(out, cents / 100);
  if (random.chance(1, 5)) return;
  out += '.';
  put(out, cents % 100, 2);
}

void stamp(Random& random, Buffer& out) {
  using namespace std::chrono;
  const year_month_day date(sys_days(1990y / January / 1) + days(random.below(12'784)));
  put(out, static_cast<int>(date.year()));
  put(out += '-', static_cast<unsigned>(date.month()), 2);
  put(out += '-', static_cast<unsigned>(date.day()), 2);
  put(out += 'T', random.below(24), 2);
  put(out += ':', random.below(60), 2);
  put(out += ':', random.below(60), 2);
  if (random.chance(3, 10)) put(out += '.', random.below(1000), 3);
  out += 'Z';
}

std::vector<std::string> zone_names() {
  constexpr const char* path = "/usr/share/zoneinfo/tzdata.zi";
  std::vector<std::string> names;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with("Z ") && line.find('/') < line.find(' ', 2)) {
      names.push_back(line.substr(2, line.find(' ', 2) - 2));
    }
  }
  if (names.empty()) throw std::runtime_error(fmt::format("no zones in {}: install tzdata", path));
  return names;
}

void zone(Random& random, Buffer& out) {
  static const std::vector<std::string> names = zone_names();
  out += random.pick(names);
}

void version(Random& random, Buffer& out) {
  static constexpr Word stages[] = {"-alpha.", "-beta.", "-rc."};
  put(out, random.below(10));
  put(out += '.', random.below(25));
  put(out += '.', random.below(40));
  if (!random.chance(5, 100)) return;
  out += random.pick(stages);
  put(out, 1 + random.below(9));
}

void title(Random& random, Buffer& out) {
  static constexpr Word words[] = {
      "Новости", "погода", "Москва", "МОСКВА",   "доставка", "книги",     "Ελλάδα", "ταξίδι",
      "ΟΔΟΣ",    "καιρός", "東京",   "天気予報", "서울",     "Überblick", "Straße", "2024"};
  out += random.pick(words);
  for (uint64_t left = random.below(4); left > 0; --left) (out += ' ') += random.pick(words);
}

void user(Random& random, Buffer& out) { put(out += 'u', random.below(100'000)); }

void qty(Random& random, Buffer& out) { append_raw(out, 1 + random.below(50)); }

void price(Random& random, Buffer& out) {
  append_raw(out, std::round(random.log_normal(2500, 1)) / 100);
}

struct Generator {
  std::string_view name;
  void (*append_row)(Random&, Buffer&);
  std::string_view format = "u";
};

constexpr Generator generators[] = {
    {"browser", browser}, {"agent", agent}, {"url", url},      {"city", city},
    {"amount", amount},   {"stamp", stamp}, {"zone", zone},    {"version", version},
    {"title", title},     {"user", user},   {"qty", qty, "l"}, {"price", price, "g"}};

Array::Parts generate(const Generator& generator, int64_t rows) {
  // Growing a buffer of hundreds of megabytes costs more than filling it.
  constexpr int64_t sampled_rows = 4096;
  Random random(generator.name);
  TextBuilder column;
  const bool is_text = generator.format == "u";
  for (int64_t row = 0; row < rows; ++row) {
    if (row == sampled_rows) column.bytes.reserve(column.bytes.size() * (rows / row + 1) * 9 / 8);
    generator.append_row(random, column.bytes);
    if (is_text) column.end_row();
  }
  if (is_text) return std::move(column).finish(std::string(generator.name));
  Array::Parts parts{std::string(generator.name), std::string(generator.format), rows, 0, {""}};
  parts.buffers.push_back(std::move(column.bytes));
  return parts;
}

template <typename Arrow>
Arrow sharing(Arrow exported, const SharedArray& owner) {
  exported.private_data = new SharedArray(owner);
  if (exported.dictionary != nullptr) exported.dictionary = new Arrow(*exported.dictionary);
  exported.release = [](Arrow* released) {
    delete released->dictionary;
    delete static_cast<SharedArray*>(released->private_data);
    released->release = nullptr;
  };
  return exported;
}

}  // namespace

SharedArray generate_column(std::string_view name, int64_t rows) {
  for (const Generator& generator : generators) {
    if (generator.name == name) return std::make_shared<Array>(generate(generator, rows));
  }
  throw std::invalid_argument(fmt::format("the table has no column '{}'", name));
}

}  // namespace pj::bench

bool predjit_table_column(const char* name, int64_t rows, const char* layout, ArrowSchema* schema,
                          ArrowArray* array) {
  using namespace pj::bench;
  try {
    const SharedArray column = with_layout(generate_column(name, rows), layout);
    *schema = sharing(column->schema(), column);
    *array = sharing(column->array(), column);
    return true;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return false;
  }
}
