#include "tools/cli/pipeline/run.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <set>

#include "tools/cli/input/input.hpp"
#include "tools/cli/output/output.hpp"
#include "tools/cli/output/progress.hpp"
#include "tools/cli/pipeline/pipeline.hpp"

namespace pj::cli {
namespace {

// 0 if one of them has no known size. A file that is not there fails the run before any output.
int64_t total_size(const std::vector<std::string>& paths) {
  int64_t total = 0;
  bool is_known = true;
  for (const std::string& path : paths) {
    struct stat file{};
    if ((path == "-" ? fstat(STDIN_FILENO, &file) : stat(path.c_str(), &file)) != 0)
      fail_system("open", path);
    is_known &= S_ISREG(file.st_mode);
    total += file.st_size;
  }
  return is_known ? total : 0;
}

class Run {
 public:
  explicit Run(const Settings& settings)
      : settings_(settings),
        total_bytes_(total_size(settings.files)),
        output_(settings.output, settings.files),
        progress_(wants_progress(), total_bytes_),
        writes_rows_(settings.command == Command::Filter && !settings.counts) {}

  void run() {
    const auto start = std::chrono::steady_clock::now();
    for (const std::string& path : settings_.files) {
      if (!reading_.is_cancelled) read_file(path);
    }
    progress_.hide();
    if (writes_rows_ && first_layout_ && first_layout_->is_array)
      output_.write(taken_ == 0 ? "]\n" : "\n]\n");
    if (settings_.counts) output_.write(fmt::format("{}\n", taken_));
    output_.commit();
    report(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }

 private:
  // A pipe may lead to a pager on the same terminal, and rows that trickle in show progress enough.
  [[nodiscard]] bool wants_progress() const {
    return settings_.counts || (output_.is_terminal() ? total_bytes_ > 0 : !output_.is_pipe());
  }

  void report(double seconds) const {
    if (skipped_ > 0)
      print_warning(fmt::format("skipped {}, {}at {}", counted(skipped_, "row", "rows"),
                                skipped_ == 1 ? "" : "the first ", first_skipped_));
    if (!settings_.shows_stats) return;
    const std::string matches =
        settings_.command == Command::Filter ? counted(taken_, "match", "matches") + ", " : "";
    print_note(fmt::format(
        "{}, {}{} skipped; compile time {:.1f} ms; {:.3f} s at {:.0f} rows/s, {:.1f} MB/s",
        counted(rows_, "row", "rows"), matches, skipped_, compile_seconds_ * 1e3, seconds,
        static_cast<double>(rows_) / seconds, static_cast<double>(reading_.bytes) / 1e6 / seconds));
  }

  // All files go under the first one's header, so they must be laid out like it.
  void begin_file(const Input& input, const Query& query) {
    const Layout& layout = input.layout;
    if (first_layout_) {
      const Layout& first = *first_layout_;
      const bool is_alike =
          layout.is_table() == first.is_table() && layout.is_json() == first.is_json() &&
          layout.is_array == first.is_array && layout.syntax.delimiter == first.syntax.delimiter &&
          std::ranges::equal(layout.columns, first.columns, are_alike);
      if (is_alike || !writes_rows_) return;
      throw Failure(Status::BadData,
                    fmt::format("{}: its format, delimiter or header is not that of the first file",
                                input.place(std::max<int64_t>(1, layout.lines_before))),
                    "the rows would not fit under one header; filter the files one by one");
    }
    first_layout_ = layout;
    const InputSettings& asked = settings_.input;
    if (layout.is_json() && (!settings_.null_texts.empty() || asked.trims || asked.drops_filler)) {
      print_warning("--null, --trim and --data-only do nothing to JSON");
    }
    if (asked.pads && !layout.is_table()) print_warning("--pad does nothing without a table");
    for (predjit::Evaluator& evaluator : query.bind()) {
      // An expression that is no test is refused here, before anything is written.
      if (settings_.command == Command::Filter) evaluator.count({.release = release_borrowed});
      for (const predjit::Error& warning : evaluator.take_warnings()) print_warning(warning.what());
      if (predjit_never_matches(evaluator.get()) && settings_.command == Command::Filter &&
          !settings_.has_warned_of_source) {
        print_warning("the expression can never be true");
      }
    }
    if (writes_rows_) write(layout.is_array ? "[\n" : layout.header);
  }

  void read_file(const std::string& path) {
    const Input input(open_file(path, reading_), path, settings_.input);
    const bool is_empty = input.layout.is_table()
                              ? input.layout.columns.empty()
                              : input.text->has_ended() && input.text->ahead().empty();
    if (is_empty) {
      // An empty log is usual, but a table without even a header is a failed export.
      const bool is_structured = input.layout.format != Format::Lines;
      if (settings_.input.skipped_lines > 0 && input.layout.lines_before > 0) {
        print_warning(input.name + " has nothing below the lines that --skip passes over");
      } else if (is_structured && path != "-") {
        print_warning(input.name + " is empty");
      }
      return;
    }
    const Query query(settings_, input.layout);
    begin_file(input, query);
    if (settings_.limit == taken_) {
      reading_.is_cancelled = true;
      return;
    }
    line_ = input.layout.lines_before + 1;
    work_through(settings_, input, query, reading_, total_bytes_,
                 [&](const BlockResult& result) { deliver(input, result); });
  }

  // A file's last line may have no end, and the next file's first must not run on from it.
  void write(std::string_view text) {
    if (text.empty()) return;
    if (output_.is_terminal()) progress_.hide();
    if (is_mid_line_) output_.write("\n");
    output_.write(text);
    is_mid_line_ = !first_layout_->is_array && !text.ends_with('\n') && !text.ends_with('\r');
  }

  void deliver(const Input& input, const BlockResult& result) {
    const auto placed = [&](const Located& found) {
      const std::string& cause = found.remark.text.cause;
      return input.place(line_ + found.line) + (cause.empty() ? "" : ": " + cause);
    };
    for (const Located& found : result.remarks) {
      if (!said_.insert(found.remark.topic).second) continue;
      print_warning(with_hint(placed(found), found.remark.text.hint));
    }
    if (skipped_ == 0 && result.first_skipped) first_skipped_ = placed(*result.first_skipped);

    const int64_t count = std::min(result.taken, settings_.limit.value_or(INT64_MAX) - taken_);
    std::string_view text = result.output;
    if (count < result.taken) text = text.substr(0, result.ends[count - 1]);
    // Each item of an array comes after its comma, which the first does without.
    if (writes_rows_ && input.layout.is_array && taken_ == 0 && count > 0) text.remove_prefix(2);
    write(text);
    taken_ += count;
    rows_ += result.rows;
    compile_seconds_ = std::max(compile_seconds_, result.compile_seconds);
    skipped_ += result.skipped;
    if (settings_.limit == taken_) {
      reading_.is_cancelled = true;
    } else if (result.fault) {
      throw Failure(Status::BadData, placed(*result.fault), result.fault->remark.text.hint);
    }
    line_ += result.lines;
    progress_.show(reading_.bytes, rows_, taken_);
  }

  const Settings& settings_;
  int64_t total_bytes_;
  Output output_;
  Progress progress_;
  bool writes_rows_;
  Reading reading_;
  std::optional<Layout> first_layout_;
  int64_t line_ = 1;
  int64_t rows_ = 0;
  int64_t taken_ = 0;
  int64_t skipped_ = 0;
  std::string first_skipped_;
  double compile_seconds_ = 0;
  bool is_mid_line_ = false;
  std::set<std::string> said_;
};

}  // namespace

void run(const Settings& settings) { Run(settings).run(); }

}  // namespace pj::cli
