// A predicate on one type of input: its optimised IR, and native code once that is worth making.
// Threads share it.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <mutex>

#include "engine/program/field_uses.hpp"
#include "engine/program/predicate.hpp"
#include "engine/program/tiering.hpp"

namespace pj {

// What an evaluation asks for. A verdict is never null, and a truth may be.
enum class Output : uint8_t { Verdict, Truth, Value, Json };
constexpr size_t output_count = 4;

class Program {
 public:
  // `key` is its own in the cache. A program for single rows has no Arrow encodings in `input`.
  Program(std::shared_ptr<const Predicate> predicate, Field input, bool for_rows, std::string key,
          const Parameters* parameters = nullptr);

  // A program of its own, outside the cache, in which each parameter is a constant.
  [[nodiscard]] std::shared_ptr<Program> with(const Parameters& parameters) const;

  [[nodiscard]] const Predicate& predicate() const { return *predicate_; }
  [[nodiscard]] const Options& options() const { return predicate_->options; }
  [[nodiscard]] const Field& input() const { return input_; }
  [[nodiscard]] Type result_type() const { return result_type_; }
  [[nodiscard]] const FieldUses& fields() const { return fields_; }
  [[nodiscard]] bool uses_now() const { return uses_now_; }
  [[nodiscard]] bool is_test() const { return optimized_[0] != nullptr; }
  [[nodiscard]] bool never_matches() const;
  [[nodiscard]] size_t node_count() const { return node_count_; }
  [[nodiscard]] size_t bytes() const { return bytes_; }

  // Throws if a verdict is asked of an expression that is no test, or if a parameter has no value.
  // The root for JSON may give a boolean or a payload, which the caller then writes as JSON.
  [[nodiscard]] Node root(Output output) const;
  // The same as the dialect wrote it. Where several terms fail, this decides which is reported.
  [[nodiscard]] Node reference(Output output) const {
    return written_roots_[static_cast<size_t>(output)];
  }

  // The native code if it has been made, else null.
  [[nodiscard]] const CompiledPlan* compiled(Output output) const {
    return compiled_plans_[static_cast<size_t>(output)].load(std::memory_order_acquire);
  }

  Tiering& tiering() { return *tiering_; }

  // These two start LLVM. The program may have to stay with the interpreter all the same.
  void compile(Output output);
  void compile_due_kernels(const CompiledPlan& compiled) const;

  std::string explain(predjit_listing listing);

 private:
  // The interpret tier is the reference, so it evaluates what the dialect wrote.
  [[nodiscard]] const std::vector<Node>& roots() const {
    return options().tier == PREDJIT_TIER_INTERPRET ? written_roots_ : optimized_;
  }
  std::unique_ptr<CompiledPlan> compile_root(Node root);

  std::shared_ptr<const Predicate> predicate_;
  Field input_;
  bool for_rows_;
  std::string key_;
  Type result_type_ = Type::Null;
  Builder written_;
  // For each Output.
  std::vector<Node> written_roots_;
  std::vector<Node> optimized_;
  FieldUses fields_;
  bool uses_now_ = false;
  bool lacks_parameters_;
  size_t node_count_ = 0;
  size_t bytes_ = 0;
  std::unique_ptr<Tiering> tiering_;
  std::array<std::atomic<const CompiledPlan*>, output_count> compiled_plans_{};

  // Planning adds nodes, and leaves the others as they are.
  std::mutex compiling_;
  Builder builder_;
  std::vector<std::unique_ptr<CompiledPlan>> owned_plans_;
};

}  // namespace pj
