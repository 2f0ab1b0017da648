#include "tools/cli/pipeline/run.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <set>

#include "tools/cli/pipeline/columnar_work.hpp"
#include "tools/cli/pipeline/destination.hpp"
#include "tools/cli/pipeline/text_work.hpp"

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

// The options that do nothing to such a file.
std::string idle_options(const Settings& settings, const Layout& layout) {
  const InputSettings& asked = settings.input;
  const bool changes_cells = !settings.null_texts.empty() || asked.trims || asked.drops_filler;
  if (layout.is_json() && changes_cells) return "--null, --trim and --data-only do nothing to JSON";
  if (is_columnar(layout.format) &&
      (changes_cells || asked.pads || asked.delimiter || asked.skipped_lines || !asked.has_header ||
       !asked.has_quotes || !asked.comment.empty() || !asked.encoding.empty() || asked.rows_path)) {
    return "the options that say how text is laid out do nothing to Parquet and Arrow";
  }
  if (is_columnar(layout.format) && !settings.cell_types.empty())
    return "--type does nothing to the columns of Parquet and Arrow, which keep their own types";
  return asked.pads && !layout.is_table() ? "--pad does nothing without a table" : "";
}

class Run {
 public:
  explicit Run(const Settings& settings)
      : settings_(settings),
        total_bytes_(total_size(settings.files)),
        output_(settings.output, settings.files),
        progress_(wants_progress(), total_bytes_),
        next_path_(settings.files.begin()) {}

  void run() {
    const auto start = std::chrono::steady_clock::now();
    while (!reading_.is_cancelled && open_next()) {
      if (is_columnar(input_->layout.format)) {
        read_columnar_files();
      } else {
        read_text(*std::exchange(input_, nullptr));
      }
    }
    progress_.hide();
    if (!header_ && is_columnar(settings_.output_format.value_or(Format::Lines)))
      begin_output(Layout{.format = Format::Csv}, PREDJIT_ANY);
    if (destination_) destination_->finish();
    if (settings_.counts) output_.write(fmt::format("{}\n", total_.taken));
    output_.commit();
    report(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }

 private:
  // A pipe may lead to a pager on the same terminal, and rows that trickle in show progress enough.
  [[nodiscard]] bool wants_progress() const {
    return settings_.counts || (output_.is_terminal() ? total_bytes_ > 0 : !output_.is_pipe());
  }

  void report(double seconds) const {
    if (total_.skipped > 0)
      print_warning(fmt::format("skipped {}, {}at {}", counted(total_.skipped, "row", "rows"),
                                total_.skipped == 1 ? "" : "the first ", first_skipped_));
    if (!settings_.shows_stats) return;
    const std::string matches = settings_.command == Command::Filter
                                    ? counted(total_.taken, "match", "matches") + ", "
                                    : "";
    const std::string groups =
        total_.row_groups > 0 ? fmt::format("{} of {} skipped; ", total_.skipped_groups,
                                            counted(total_.row_groups, "row group", "row groups"))
                              : "";
    print_note(fmt::format(
        "{}, {}{} skipped; {}compile time {:.1f} ms; {:.3f} s at {:.0f} rows/s, {:.1f} MB/s",
        counted(total_.rows, "row", "rows"), matches, total_.skipped, groups,
        total_.compile_seconds * 1e3, seconds, static_cast<double>(total_.rows) / seconds,
        static_cast<double>(reading_.bytes) / 1e6 / seconds));
  }

  // Unless one is open already. False after the last.
  bool open_next() {
    if (input_ == nullptr && next_path_ != settings_.files.end()) {
      path_ = *next_path_++;
      input_ = std::make_unique<Input>(open_file(path_, reading_), path_, settings_.input);
    }
    return input_ != nullptr;
  }

  void warn_once(const std::string& message) {
    if (!message.empty() && said_of_files_.insert(message).second) print_warning(message);
  }

  void begin_output(const Layout& layout, predjit_type result_type) {
    header_.emplace(settings_, layout, result_type);
    destination_.emplace(settings_, output_, progress_, *header_, layout);
  }

  void begin_file(const Layout& layout, const Query& query) {
    warn_once(idle_options(settings_, layout));
    std::vector<predjit::Evaluator> tests = query.bind();
    for (predjit::Evaluator& test : tests) {
      // An expression that is no test is refused here, before anything is written.
      if (settings_.command == Command::Filter) test.count({.release = release_borrowed});
      for (const predjit::Error& warning : test.take_warnings()) warn_once(warning.what());
      if (predjit_never_matches(test.get()) && settings_.command == Command::Filter &&
          !settings_.has_warned_of_source)
        warn_once("the expression can never be true");
    }
    if (!header_) begin_output(layout, predjit_result_type(tests.back().get()));
  }

  void work_through(const Work& work) {
    reading_.is_cancelled = settings_.limit == total_.taken;
    if (reading_.is_cancelled) return;
    cli::work_through(work, *header_, reading_, [&](BlockResult& result) { deliver(result); });
  }

  void read_text(const Input& input) {
    const bool is_empty = input.layout.is_table()
                              ? input.layout.columns.empty()
                              : input.text->has_ended() && input.text->ahead().empty();
    if (is_empty) {
      // An empty log is usual, but a table without even a header is a failed export.
      const bool is_structured = input.layout.format != Format::Lines;
      if (settings_.input.skipped_lines > 0 && input.layout.lines_before > 0) {
        print_warning(input.name + " has nothing below the lines that --skip passes over");
      } else if (is_structured && path_ != "-") {
        print_warning(input.name + " is empty");
      }
      return;
    }
    const Query query(settings_, input.layout);
    begin_file(input.layout, query);
    const FileJob job{settings_, *header_, input.layout, query,
                      header_->paths_in(input.layout, input.place(std::max<int64_t>(
                                                          1, input.layout.lines_before)))};
    place_ = input.name + ", line ";
    line_ = input.layout.lines_before + 1;
    work_through(work_on_text(job, input, reading_, total_bytes_));
  }

  // Null where the next file is of text, or there is none.
  std::shared_ptr<ColumnarInput> open_columnar() {
    if (!open_next() || !is_columnar(input_->layout.format)) return nullptr;
    auto input = std::make_shared<ColumnarInput>(settings_, *std::exchange(input_, nullptr), path_);
    begin_file(input->layout, *input->query);
    input->prepare(settings_, *header_);
    return input;
  }

  void read_columnar_files() {
    std::shared_ptr<ColumnarInput> first = open_columnar();
    std::vector<Values> no_rows(first->job->paths.size());
    for (size_t i = 0; i < no_rows.size(); i++)
      no_rows[i].typed =
          blaming(first->when_damaged, [&] { return first->file->no_rows(first->job->paths[i]); });
    destination_->expect(std::move(no_rows));
    work_through(work_on_columns(settings_, reading_, [&] {
      return first != nullptr ? std::exchange(first, nullptr) : open_columnar();
    }));
  }

  void deliver(BlockResult& result) {
    if (result.failure) std::rethrow_exception(result.failure);
    if (!result.begins_file.empty()) {
      place_ = result.begins_file + ", row ";
      line_ = 1;
    }
    const auto placed = [&](const Located& found) {
      const std::string& cause = found.remark.text.cause;
      return place_ + std::to_string(line_ + found.line) + (cause.empty() ? "" : ": " + cause);
    };
    for (const Located& found : result.remarks) {
      if (!said_of_rows_.insert(found.remark.topic).second) continue;
      print_warning(with_hint(placed(found), found.remark.text.hint));
    }
    if (total_.skipped == 0 && result.first_skipped) first_skipped_ = placed(*result.first_skipped);

    const int64_t count =
        std::min(result.taken, settings_.limit.value_or(INT64_MAX) - total_.taken);
    destination_->write(result, count);
    result.taken = count;
    total_.add(result);
    if (settings_.limit == total_.taken) {
      reading_.is_cancelled = true;
    } else if (result.fault) {
      throw Failure(Status::BadData, placed(*result.fault), result.fault->remark.text.hint);
    }
    line_ += result.lines;
    progress_.show(reading_.bytes, total_.rows, total_.taken);
  }

  const Settings& settings_;
  int64_t total_bytes_;
  Output output_;
  Progress progress_;
  Reading reading_;
  std::optional<Header> header_;
  std::optional<Destination> destination_;

  // Of the file that is opened next, which may be far ahead of the output.
  std::vector<std::string>::const_iterator next_path_;
  std::string path_;
  std::unique_ptr<Input> input_;
  std::set<std::string> said_of_files_;

  // Of the output.
  std::string place_;  // what the number of a line follows
  int64_t line_ = 1;
  Tally total_;
  std::string first_skipped_;
  std::set<std::string> said_of_rows_;
};

}  // namespace

void run(const Settings& settings) { Run(settings).run(); }

}  // namespace pj::cli
