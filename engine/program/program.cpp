#include "engine/program/program.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/columns/result_column.hpp"
#include "engine/ir/access.hpp"
#include "engine/ir/printer.hpp"
#include "engine/optimizer/optimizer.hpp"
#include "engine/program/cache.hpp"
#include "runtime/core/fork_delay.h"

namespace pj {
namespace {

// Past these sizes LLVM would take seconds, or too much stack, so the program is interpreted.
constexpr size_t most_compiled_nodes = 1500;
constexpr size_t most_compiled_arguments = 6000;
constexpr size_t widest_compiled_call = 256;
constexpr uint32_t deepest_compiled_node = 64;
constexpr double longest_compile_nanoseconds = 1e9;

bool is_too_large(const std::vector<Node>& nodes, double estimated_nanoseconds) {
  size_t arguments = 0;
  for (const Node node : nodes) {
    const bool is_call = node->op != Op::And && node->op != Op::Or;
    if (is_call && node->arguments.size() > widest_compiled_call) return true;
    if (node->depth > deepest_compiled_node) return true;
    arguments += node->arguments.size();
  }
  return nodes.size() > most_compiled_nodes || arguments > most_compiled_arguments ||
         estimated_nanoseconds > longest_compile_nanoseconds;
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

unsigned use_made_by(Op op) {
  switch (op) {
    case Op::ToNumber:
      return PREDJIT_USE_NUMBER;
    case Op::ToTimestamp:
      return PREDJIT_USE_DATE;
    case Op::ToSemver:
      return PREDJIT_USE_VERSION;
    case Op::ToZone:
      return PREDJIT_USE_ZONE;
    default:
      return 0;
  }
}

// These read all of a nested value, without a node for each part.
bool reads_every_part(Op op) { return op == Op::ToText || op == Op::ToJson || op == Op::Path; }

void refuse_unsupported_parts(Builder& builder, const Field& field) {
  if (field.type == Type::Unsupported) opened(builder, builder.subject(&field));
  for (const Field& child : field.children) refuse_unsupported_parts(builder, child);
}

size_t bytes_of(const Field& field) {
  size_t bytes = sizeof field + field.name.size();
  for (const Field& child : field.children) bytes += bytes_of(child);
  return bytes;
}

}  // namespace

Program::Program(std::shared_ptr<const Predicate> predicate, Field input, bool for_rows,
                 std::string key)
    : predicate_(std::move(predicate)),
      input_(std::move(input)),
      for_rows_(for_rows),
      key_(std::move(key)),
      builder_(simplifying_builder(predicate_->options)) {
  auto written = std::make_unique<Builder>(options());
  const Meaning meaning = predicate_->lower(*written, written->subject(&input_));
  result_type_ = meaning.value->type;
  const Node json = written->call(Op::ToJson, {meaning.value});
  Node value = meaning.value;
  if (!for_rows && !ResultColumn::can_hold(result_type_)) {
    value = result_type_ == Type::Version ? written->call(Op::ToText, {value}) : json;
  }
  roots_ = {meaning.verdict, value, json};
  optimized_ = optimize(builder_, roots_);
  if (options().tier == PREDJIT_TIER_INTERPRET) {
    written_ = std::move(written);
  } else {
    roots_ = optimized_;
  }

  const std::vector<Node> nodes = reachable(roots_);
  for (const Node node : nodes) {
    if (reads_every_part(node->op) && (*node)[0]->field != nullptr) {
      refuse_unsupported_parts(builder_, *(*node)[0]->field);
    }
  }
  node_count_ = nodes.back()->id + 1;
  bytes_ = sizeof *this + builder_.bytes() + (written_ ? written_->bytes() : 0) + bytes_of(input_) +
           predicate_->source.size();
  compile_nanoseconds_ = estimate_compile_nanoseconds(optimized_[1]);
  may_compile_ = !written_ && !is_too_large(nodes, compile_nanoseconds_);
  find_uses(nodes);
}

void Program::find_uses(const std::vector<Node>& nodes) {
  const bool is_row = input_.type == Type::Struct;
  uses_.assign(is_row ? input_.decoded().children.size() : 1, 0);
  // The field that each node's value comes from, where that is just one.
  std::vector<unsigned*> sources(node_count_);
  for (const Node each : nodes) {
    const NodeData& node = *each;
    uses_now_ |= node.op == Op::Now;
    if (node.op == Op::Subject && node.field == &input_ && !is_row) sources[node.id] = uses_.data();
    for (const Node argument : node.arguments) {
      if (is_row && argument->field == &input_ && node.op == Op::Child) {
        sources[node.id] = &uses_[node.site.option];
      } else if (is_row && argument->field == &input_ && node.op != Op::IsNull) {
        for (unsigned& use : uses_) use |= PREDJIT_USE_READ;
      } else if (sources[argument->id] != nullptr && node.op != Op::Concat) {
        sources[node.id] = sources[argument->id];
      }
    }
    if (sources[node.id] != nullptr) *sources[node.id] |= PREDJIT_USE_READ | use_made_by(node.op);
  }
}

Node Program::root(Output output) const {
  if (const Node root = roots_[static_cast<size_t>(output)]) return root;
  refuse({0, predicate_->source.size()},
         fmt::format("a filter needs a boolean, but this expression is of type {}",
                     name_of(result_type_)),
         "compare it with something, or evaluate it instead of filtering");
}

bool Program::never_matches() const {
  if (!is_test()) return false;
  Node verdict = optimized_[static_cast<size_t>(Output::Verdict)];
  while (verdict->op == Op::Then || verdict->op == Op::And) verdict = verdict->arguments.back();
  return verdict->is(false);
}

bool Program::should_compile(double nanoseconds_ahead) const {
  // Renting until the rent would have paid for buying costs at most twice the better choice.
  const bool repays = static_cast<double>(interpreted_) + nanoseconds_ahead >= compile_nanoseconds_;
  // While one thread compiles, the others interpret rather than wait for it.
  return may_compile_ && (options().tier == PREDJIT_TIER_JIT || (repays && !is_compiling_));
}

const CompiledPlan* Program::compile(Output output) {
  const ForkDelay delay;
  size_t bytes = 0;
  {
    const std::lock_guard lock(compiling_);
    if (compiled(output) != nullptr || !may_compile_) return compiled(output);
    const Raised busy(is_compiling_);
    const auto same_root = std::ranges::find(owned_plans_, root(output),
                                             [](const auto& made) { return made->plan.root.node; });
    const CompiledPlan* made = same_root != owned_plans_.end() ? same_root->get() : nullptr;
    try {
      if (made == nullptr) {
        require_room_for_llvm();
        made = owned_plans_.emplace_back(compile_plan(builder_, root(output), for_rows_)).get();
        bytes = made->bytes();
      }
    } catch (const Error& error) {
      if (!falls_back(error, options().tier)) throw;
      may_compile_ = false;
    }
    compiled_plans_[static_cast<size_t>(output)].store(made, std::memory_order_release);
  }
  Cache::instance().charge(key_, bytes);
  return compiled(output);
}

std::string Program::explain(predjit_listing listing) {
  constexpr const char* too_large =
      "; This expression is too large to compile, so it is interpreted.\n";
  const Node shown = optimized_[is_test() && result_type_ == Type::Boolean ? 0 : 1];
  if (listing == PREDJIT_LISTING_IR) return print(shown);
  if (is_too_large(reachable(optimized_), compile_nanoseconds_)) {
    return too_large;
  }
  const ForkDelay delay;
  const std::lock_guard lock(compiling_);
  require_room_for_llvm();
  try {
    return list_code(make_plan(builder_, shown, for_rows_, false), options(), listing);
  } catch (const Error& error) {
    if (error.code != PREDJIT_LIMIT_EXCEEDED) throw;
    return too_large;
  }
}

}  // namespace pj
