#include "engine/program/tiering.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <utility>

#include "engine/plan/costs.hpp"

namespace pj {
namespace {

// Past these sizes LLVM would take seconds, or too much stack, so the program is interpreted.
constexpr size_t most_nodes = 1500;
constexpr size_t most_arguments = 6000;
constexpr size_t widest_call = 256;
constexpr uint32_t deepest_node = 64;
constexpr double longest_compile_nanoseconds = 1e9;
constexpr size_t most_instructions = 30'000;
// Past this size the time grows much faster, so the runtime matches the grammar.
constexpr size_t largest_grammar = 1500;

double estimate_compile_nanoseconds(Node root) {
  double total = cost::compile_module;
  for (const Node node : reachable({root})) {
    const bool parses = node->op == Op::ToNumber || node->op == Op::ToExact ||
                        node->op == Op::ToTimestamp || node->op == Op::ToSemver ||
                        node->op == Op::Length;
    const bool matches = node->op == Op::Match || node->op == Op::MatchAny ||
                         node->op == Op::CompareFolded || node->op == Op::ToZone;
    if (!node->is_constant()) total += cost::compile_operation;
    if (matches) total += cost::compile_match;
    if (parses) total += cost::compile_parser;
    if (const size_t size = grammar_size(node); size <= largest_grammar) {
      total += cost::compile_grammar_unit * static_cast<double>(size);
    }
  }
  return total;
}

bool is_small_enough(const std::vector<Node>& nodes) {
  size_t arguments = 0;
  for (const Node node : nodes) {
    const bool is_call = node->op != Op::And && node->op != Op::Or;
    if (is_call && node->arguments.size() > widest_call) return false;
    if (node->depth > deepest_node) return false;
    arguments += node->arguments.size();
  }
  return nodes.size() <= most_nodes && arguments <= most_arguments;
}

// Whether the interpreter answers in place of native code that could not be made.
bool falls_back(const Error& error, predjit_tier tier) {
  if (error.code == PREDJIT_LIMIT_EXCEEDED) return true;
  return tier == PREDJIT_TIER_AUTO &&
         (error.code == PREDJIT_JIT_UNAVAILABLE || error.code == PREDJIT_OUT_OF_MEMORY);
}

// Keeps a flag set for as long as it lives.
class Raised {
 public:
  explicit Raised(std::atomic<bool>& flag) : flag_(flag) { flag_ = true; }
  Raised(const Raised&) = delete;
  Raised& operator=(const Raised&) = delete;
  ~Raised() { flag_ = false; }

 private:
  std::atomic<bool>& flag_;
};

}  // namespace

void require_room_for_llvm() {
  constexpr size_t bytes = size_t{128} << 20;
  void* room = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (room == MAP_FAILED) throw Error(PREDJIT_OUT_OF_MEMORY, "too little memory to compile");
  munmap(room, bytes);
}

Tiering::Tiering(predjit_tier tier, const std::vector<Node>& roots, Node usual_root)
    : tier_(tier),
      compile_nanoseconds_(estimate_compile_nanoseconds(usual_root)),
      fits_(compile_nanoseconds_ <= longest_compile_nanoseconds &&
            is_small_enough(reachable(roots))),
      may_compile_(fits_ && tier != PREDJIT_TIER_INTERPRET) {}

CompileBudget Tiering::budget() const {
  return {.defers_kernels = tier_ == PREDJIT_TIER_AUTO,
          .grammar_size = largest_grammar,
          .instructions = most_instructions};
}

// Both rules rent until the rent would have paid for buying, which costs at most twice the better
// choice.
bool Tiering::should_compile(double nanoseconds_ahead) const {
  const bool repays = static_cast<double>(interpreted_) + nanoseconds_ahead >= compile_nanoseconds_;
  // While one thread compiles, the others interpret rather than wait for it.
  return may_compile_ && (tier_ == PREDJIT_TIER_JIT || (repays && !is_compiling_));
}

bool Tiering::should_compile(const DeferredKernel& kernel) {
  constexpr auto rows_that_repay =
      static_cast<int64_t>(cost::compile_kernel / cost::missing_kernel);
  return kernel.rows_without >= rows_that_repay && !kernel.is_claimed;
}

void Tiering::note_interpreted(double nanoseconds) {
  // An estimate can be beyond any integer, and a minute already repays compiling.
  constexpr double a_minute = 60e9;
  if (nanoseconds > 0) interpreted_ += static_cast<int64_t>(std::min(nanoseconds, a_minute));
}

void Tiering::try_compiling(const std::function<void()>& generate) {
  if (!may_compile_) return;
  const Raised busy(is_compiling_);
  try {
    require_room_for_llvm();
    generate();
  } catch (const Error& error) {
    if (!falls_back(error, tier_)) throw;
    may_compile_ = false;
  }
}

void InterpreterMeter::note(double nanoseconds) {
  // Other threads share the program's count, so it is not told of every row.
  constexpr double nanoseconds_between_reports = 20'000;
  unreported_ += nanoseconds;
  if (unreported_ > nanoseconds_between_reports)
    tiering_.note_interpreted(std::exchange(unreported_, 0));
}

void InterpreterMeter::note_rows(int64_t rows, std::chrono::duration<double, std::nano> spent) {
  note(spent.count());
  // The faster of two measurements is trusted, since the first rows also load zones and caches.
  const double measured = spent.count() / static_cast<double>(rows);
  nanoseconds_per_row_ = std::min(measured, last_measured_);
  last_measured_ = measured;
}

void InterpreterMeter::note_row(Node root, size_t node_count) {
  nanoseconds_per_row_ = root->cost + cost::interpreted_operation * static_cast<double>(node_count);
  note(nanoseconds_per_row_);
}

bool InterpreterMeter::should_compile(int64_t rows_ahead) const {
  return tiering_.should_compile(static_cast<double>(rows_ahead) *
                                 std::max(nanoseconds_per_row_, cost::least_interpreted_row));
}

}  // namespace pj
