#include "tools/cli/query/json_shredder.hpp"

#include <algorithm>

namespace pj::cli {
namespace {

// Fewer would not repay the learning.
constexpr size_t least_rows = 16;

bool has_dialect(const Settings& settings, std::string_view dialect) {
  return std::ranges::find(settings.tests, dialect, &Test::dialect) != settings.tests.end();
}

bool reads_only_fields(const Settings& settings) {
  const std::vector<std::string>& fields = settings.input.wanted_columns;
  const auto is_dotted = [](const std::string& name) {
    return name.find('.') != std::string::npos;
  };
  // In a key of the shape dialect, or a quoted name of SQL, a dot is no path.
  return !fields.empty() && !((has_dialect(settings, "shape") || settings.is_sql()) &&
                              std::ranges::any_of(fields, is_dotted));
}

// Arrow's metadata: one pair, and each of its texts after its size.
constexpr char json_extension[] =
    "\1\0\0\0"
    "\24\0\0\0"
    "ARROW:extension:name"
    "\12\0\0\0"
    "arrow.json";

}  // namespace

JsonShredder::JsonShredder(const Settings& settings)
    : settings_(settings),
      is_possible_(reads_only_fields(settings)),
      columns_(settings.input.wanted_columns.size()) {}

// Whether the tests take the template's fields, and read no more of a row.
bool JsonShredder::bind() {
  std::vector<std::string> names = settings_.input.wanted_columns;
  const size_t rest = names.size();
  names.push_back(std::ranges::max(names) + " and the rest");
  TableSchema schema(names);
  for (size_t i = 0; i < rest; i++) {
    if (!template_->is_text()[i]) schema.get().children[i]->metadata = json_extension;
  }
  evaluators_.clear();
  try {
    for (const Test& test : settings_.tests) {
      evaluators_.push_back(
          cli::bind(compile(test, settings_, PREDJIT_SKIP_ROW_ERRORS), schema.get(), settings_));
      if (predjit_field_uses(evaluators_.back().get(), rest) != 0) return false;
    }
  } catch (const predjit::Error& error) {
    if (error.code() != PREDJIT_BAD_EXPRESSION) throw;
    return false;
  }
  return true;
}

bool JsonShredder::learn(std::string_view sample) {
  predjit_limits limits{.size = sizeof limits};
  predjit_get_limits(&limits);
  // The expr and sql dialects have other rules for a column of text than for a string in JSON.
  template_ = JsonTemplate::learn(sample, settings_.input.wanted_columns,
                                  !has_dialect(settings_, "expr") && !settings_.is_sql(),
                                  limits.json_depth);
  if (template_ && !bind()) template_.reset();
  if (!template_) backoff_.back_off();
  return template_.has_value();
}

void JsonShredder::decide(const Block& block, const std::vector<Cell>& rows, int64_t rows_ahead,
                          RowSet& open, RowSet& matches) {
  if (!is_possible_ || rows.size() < least_rows) return;
  if (!backoff_.allows_try()) return;
  if (!template_ && !learn(rows[rows.size() / 2].text())) return;

  RowSet decided = open;
  const std::vector<size_t>& misfits = template_->read(block, rows);
  if (2 * misfits.size() > rows.size()) {
    template_.reset();
    backoff_.back_off();
    return;
  }
  for (const size_t row : misfits) decided.remove(row);

  std::vector<ArrowArray*> children(columns_.size() + 1);
  for (size_t i = 0; i < columns_.size(); i++)
    children[i] = &columns_[i].set(template_->cells(i), {});
  const ArrowArray batch = table_of(children, rows.size());
  matches = decided;
  evaluators_[0].expect_rows(rows_ahead);
  for (predjit::Evaluator& evaluator : evaluators_) {
    narrow(evaluator, batch, matches);
    for (const int64_t row : evaluator.skipped()) decided.remove(row);
  }
  decided.invert_within(open);
  open = std::move(decided);
}

}  // namespace pj::cli
