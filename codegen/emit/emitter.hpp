// Writes one function: its variables, branches and calls. val.hpp has the operations on values.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "codegen/emit/val.hpp"
#include "codegen/jit/session.hpp"

namespace llvm {
class BasicBlock;
}  // namespace llvm

namespace pj {

// A value that can be set again, also in a branch or loop.
class Variable {
 public:
  explicit Variable(Val initial);

  [[nodiscard]] Val get() const { return place_.load(type_); }
  void set(Val value) const { place_.store(value); }

 private:
  ValueType type_;
  Val place_;
};

using Label = llvm::BasicBlock*;

// A label that each jump brings a value to.
struct Join {
  Label label = nullptr;
  Val value;
};

enum class Odds : uint8_t { Unknown, NearlyAlways };

class Emitter {
 public:
  Emitter(Module& module, const std::string& name, ValueType result,
          const std::vector<ValueType>& parameters);
  ~Emitter();

  [[nodiscard]] const Target& target() const { return module_.target(); }
  void make_internal() const;
  void compile_quickly() const;

  Val parameter(unsigned index);
  Val constant(ValueType type, int64_t number);
  Val bytes(std::string_view values);  // a vector
  Val table(std::string_view values);  // a pointer
  // A pointer to a copy of a plain structure. LLVM folds what is read from it.
  Val table_of(const auto& constants) {
    return table({reinterpret_cast<const char*>(&constants), sizeof constants});
  }
  Val integers(std::span<const uint32_t> values);  // a vector
  Val stack(size_t size);
  Val stack_pointer();  // an i64

  // Calls a function of the library, which returns nothing, a bool, an integer or a pointer.
  template <typename Result, typename... Parameters>
  Val call(std::string_view name, Result (*function)(Parameters...),
           const std::array<Val, sizeof...(Parameters)>& arguments) {
    ValueType result = nothing;
    if constexpr (std::is_pointer_v<Result>) {
      result = pointer;
    } else if constexpr (!std::is_void_v<Result>) {
      result = std::is_same_v<Result, bool> ? i1 : integer_of(8 * sizeof(Result));
    }
    return call_import(name, reinterpret_cast<const void*>(function), result, arguments);
  }
  Val call(const Emitter& callee, const std::vector<Val>& arguments);

  void when(Val condition, const std::function<void()>& body);
  // The same, but the body is placed out of the way and leaves the registers to the rest.
  void rarely(Val condition, const std::function<void()>& body);
  // do { body } while (what the body returns)
  void repeat(const std::function<Val()>& body);
  // for (i = 0; i < count; i += step) body(i), where count is positive
  void for_each(Val count, int64_t step, const std::function<void(Val)>& body);
  // How many of those are open. What is made within one cannot be used after it.
  [[nodiscard]] int depth() const { return depth_; }

  Label label();
  void place(Label label);  // the code before it must have ended in a jump or return
  // For code that is not written in order: the block being written, and going on in one.
  [[nodiscard]] Label here() const;
  void resume(Label label);
  void jump(Label label);
  void branch(Val condition, Label yes, Label no, Odds odds = Odds::Unknown);
  void continue_if(Val condition, Label otherwise, Odds odds = Odds::Unknown);
  void jump_by_index(Val index, const std::vector<Label>& labels);
  void finish(Val result = {});

  Join join(ValueType type);
  Val resume(Join join);
  void jump(Join join, Val value);
  void continue_if(Val condition, Join otherwise, Val value, Odds odds = Odds::Unknown);

  struct State;
  [[nodiscard]] State& state() const { return *state_; }

 private:
  Val call_import(std::string_view name, const void* address, ValueType result,
                  std::span<const Val> arguments);

  Module& module_;
  std::unique_ptr<State> state_;
  int depth_ = 0;
};

}  // namespace pj
