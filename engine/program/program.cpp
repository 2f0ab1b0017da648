#include "engine/program/program.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/columns/result_column.hpp"
#include "engine/ir/access.hpp"
#include "engine/ir/printer.hpp"
#include "engine/optimizer/optimizer.hpp"
#include "engine/plan/printer.hpp"
#include "engine/program/cache.hpp"
#include "runtime/core/fork_delay.h"

namespace pj {
namespace {

double seconds_taken_by(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// These read all of a nested value, without a node for each part.
bool reads_every_part(Op op) { return op == Op::ToText || op == Op::ToJson || op == Op::Path; }

void refuse_unsupported_parts(Builder& builder, const Field& field) {
  if (field.type == Type::Unsupported) opened(builder, builder.subject(&field));
  for (const Field& child : field.children) refuse_unsupported_parts(builder, child);
}

size_t bytes_of(const Field& field) {
  size_t bytes = sizeof field + field.name.size() + sizeof(size_t);
  for (const Field& child : field.children) bytes += bytes_of(child);
  return bytes;
}

}  // namespace

Program::Program(std::shared_ptr<const Predicate> predicate, Field input, bool for_rows,
                 std::string key, const Parameters* parameters)
    : predicate_(std::move(predicate)),
      input_(std::move(input)),
      for_rows_(for_rows),
      key_(std::move(key)),
      written_(predicate_->options),
      lacks_parameters_(parameters == nullptr && !predicate_->parameters.empty()),
      builder_(simplifying_builder(predicate_->options)) {
  written_.parameters = parameters;
  const Meaning meaning = predicate_->lower(written_, written_.subject(&input_));
  written_.parameters = nullptr;
  result_type_ = meaning.value->type;
  const Node json = written_.call(Op::ToJson, {meaning.value});
  Node value = meaning.value;
  if (!for_rows && !ResultColumn::can_hold(result_type_)) {
    value = result_type_ == Type::Version ? written_.call(Op::ToText, {value}) : json;
  }
  const Node verdict = meaning.verdict != nullptr ? written_.is_true(meaning.verdict) : nullptr;
  const Node truth = result_type_ == Type::Boolean ? value : meaning.verdict;
  written_roots_ = {verdict, truth, value, json};
  // Computing a value and then writing it lets vector code do the first part.
  const bool is_scalar = result_type_ == Type::Boolean || is_payload(result_type_);
  optimized_ = optimize(builder_, {verdict, truth, value, is_scalar ? value : json});

  const std::vector<Node> nodes = reachable(roots());
  for (const Node node : nodes) {
    if (reads_every_part(node->op) && (*node)[0]->field != nullptr) {
      refuse_unsupported_parts(builder_, *(*node)[0]->field);
    }
  }
  node_count_ = std::max(written_.nodes().size(), builder_.nodes().size());
  bytes_ = sizeof *this + builder_.bytes() + written_.bytes() + bytes_of(input_) +
           predicate_->source.size();
  tiering_ = std::make_unique<Tiering>(options().tier, optimized_,
                                       optimized_[static_cast<size_t>(Output::Value)]);
  fields_ = find_field_uses(input_, nodes);
  uses_now_ = std::ranges::count(nodes, Op::Now, &NodeData::op) > 0;
}

std::shared_ptr<Program> Program::with(const Parameters& parameters) const {
  predicate_->check(&parameters);
  return std::make_shared<Program>(predicate_, input_, for_rows_, "", &parameters);
}

Node Program::root(Output output) const {
  if (lacks_parameters_) predicate_->check(nullptr);
  if (const Node root = roots()[static_cast<size_t>(output)]) return root;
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

void Program::compile(Output output) {
  const ForkDelay delay;
  size_t bytes = 0;
  {
    const std::lock_guard lock(compiling_);
    if (compiled(output) != nullptr) return;
    const auto same_root = std::ranges::find(
        owned_plans_, root(output), [](const auto& made) { return made->plan.root.expression; });
    const CompiledPlan* made = same_root != owned_plans_.end() ? same_root->get() : nullptr;
    if (made == nullptr) {
      tiering_->try_compiling([&] {
        made = owned_plans_.emplace_back(compile_root(root(output))).get();
        bytes = made->bytes();
      });
    }
    compiled_plans_[static_cast<size_t>(output)].store(made, std::memory_order_release);
  }
  Cache::instance().charge(key_, bytes);
}

std::unique_ptr<CompiledPlan> Program::compile_root(Node root) {
  auto compiled = std::make_unique<CompiledPlan>();
  compiled->first_compile_seconds = seconds_taken_by([&] {
    compiled->plan = make_plan(builder_, root, for_rows_, tiering_->budget());
    compiled->code = generate_code(compiled->plan, options());
  });
  compiled->deferred = std::vector<DeferredKernel>(compiled->plan.kernels.size());
  compiled->sites.reserve(builder_.nodes().size());
  for (const NodeData& node : builder_.nodes()) compiled->sites.push_back(node.site);
  return compiled;
}

void Program::compile_due_kernels(const CompiledPlan& compiled) const {
  for (size_t i = 0; i < compiled.deferred.size(); i++) {
    DeferredKernel& deferred = compiled.deferred[i];
    if (!Tiering::should_compile(deferred)) continue;
    const ForkDelay delay;
    if (deferred.is_claimed.exchange(true)) continue;
    Plan plan{compiled.plan.budget};
    plan.kernels.emplace_back(compiled.plan.kernels[i]).is_deferred = false;
    try {
      require_room_for_llvm();
      deferred.compile_seconds =
          seconds_taken_by([&] { deferred.code = generate_code(plan, options()); });
      deferred.ready = deferred.code->kernels.data();
    } catch (const Error& error) {
      // Otherwise the row function goes on standing in for it.
      if (error.code == PREDJIT_INTERNAL_ERROR) throw;
    }
  }
}

std::string Program::explain(predjit_listing listing) {
  constexpr const char* too_large =
      "; This expression is too large to compile, so it is interpreted.\n";
  const auto output = static_cast<size_t>(
      is_test() && result_type_ == Type::Boolean ? Output::Verdict : Output::Value);
  if (listing == PREDJIT_LISTING_IR) return print(optimized_[output]);
  if (listing == PREDJIT_LISTING_PLAN && !tiering_->may_compile()) {
    return (tiering_->fits() ? "" : too_large) + print_interpreted(roots()[output]);
  }
  if (!tiering_->fits()) return too_large;

  const ForkDelay delay;
  const std::lock_guard lock(compiling_);
  CompileBudget budget = tiering_->budget();
  // A listing of code has all of it.
  budget.defers_kernels &= listing == PREDJIT_LISTING_PLAN;
  const Plan plan = make_plan(builder_, optimized_[output], for_rows_, budget);
  if (listing == PREDJIT_LISTING_PLAN) return print(plan, {});
  require_room_for_llvm();
  try {
    return list_code(plan, options(), listing);
  } catch (const Error& error) {
    if (error.code != PREDJIT_LIMIT_EXCEEDED) throw;
    return too_large;
  }
}

}  // namespace pj
