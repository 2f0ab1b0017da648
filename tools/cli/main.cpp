#include <new>
#include <unordered_set>

#include "tools/cli/advice/suggestions.hpp"
#include "tools/cli/arguments/flags.hpp"
#include "tools/cli/input/input.hpp"
#include "tools/cli/output/output.hpp"
#include "tools/cli/pipeline/run.hpp"
#include "tools/cli/query/query.hpp"

namespace pj::cli {
namespace {

// Refuses a bad expression before any input is touched, and notes the columns that it names.
void check_tests(Settings& settings) {
  std::vector<std::string>& wanted = settings.input.wanted_columns;
  std::unordered_set<std::string> seen;
  for (const Test& test : settings.tests) {
    try {
      for (const std::string& field : compile(test, settings).fields()) {
        if (seen.insert(field).second) wanted.push_back(field);
      }
    } catch (const predjit::Error& error) {
      if (error.code() != PREDJIT_BAD_EXPRESSION) throw;
      throw Failure(Status::Usage, error.what(), limit_hint(error).value_or(suggest_dialect(test)));
    }
    // Nearly anything is a valid test of text, if only for equality with itself.
    if (!settings.has_chosen_dialect) {
      if (const std::string hint = suggest_dialect(test); !hint.empty()) print_warning(hint);
    }
  }
  for (const auto& [name, type] : settings.cell_types) {
    if (seen.contains(name)) continue;
    print_warning("--type names " + in_quotes(name) + ", which the expression does not read");
  }
}

void explain(const Settings& settings) {
  Layout layout;
  if (settings.files.empty()) {
    layout.columns = settings.input.wanted_columns;
    layout.format =
        settings.input.format.value_or(layout.columns.empty() ? Format::Lines : Format::Csv);
    if (layout.columns.empty()) layout.columns.emplace_back("value");
  } else {
    Reading reading;
    layout = Input(open_file(settings.files[0], reading), settings.files[0], settings.input).layout;
  }
  Output output(settings.output, settings.files);
  for (predjit::Evaluator& evaluator : Query(settings, layout).bind())
    output.write(evaluator.explain(settings.listing));
  output.commit();
}

Status status_of(predjit_code code) {
  switch (code) {
    case PREDJIT_INVALID_ARGUMENT:
    case PREDJIT_BAD_EXPRESSION:
    case PREDJIT_LIMIT_EXCEEDED:
      return Status::Usage;
    case PREDJIT_UNSUPPORTED_TYPE:
    case PREDJIT_BAD_DATA:
    case PREDJIT_ROW_ERROR:
      return Status::BadData;
    default:
      return Status::InputOutput;
  }
}

Status obey(std::vector<std::string> arguments) {
  try {
    std::optional<Settings> settings = read_arguments(std::move(arguments));
    if (!settings) return Status::Done;
    check_tests(*settings);
    if (settings->command == Command::Explain) {
      explain(*settings);
    } else {
      if (settings->files.empty()) settings->files.emplace_back("-");
      run(*settings);
    }
    return Status::Done;
  } catch (const OutputClosed&) {
    return Status::Done;
  } catch (const Failure& failure) {
    print_error(failure.what());
    return failure.status;
  } catch (const predjit::Error& error) {
    print_error(with_hint(error.what(), limit_hint(error).value_or("")));
    return status_of(error.code());
  } catch (const std::bad_alloc&) {
    print_error("out of memory");
    return Status::InputOutput;
  }
}

}  // namespace
}  // namespace pj::cli

int main(int count, char** arguments) {
  return static_cast<int>(pj::cli::obey({arguments + 1, arguments + count}));
}
