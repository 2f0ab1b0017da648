// A small language for writing LLVM IR, so that a kernel reads like the C it stands for and its
// source needs no LLVM header. Operators work on scalars and lane by lane on vectors; a C++ number
// becomes a constant of the other operand's type. Nothing here makes poison, given that the
// shift operators get an amount below the width.
#pragma once

#include <concepts>
#include <cstdint>
#include <span>
#include <vector>

namespace llvm {
class Value;
}  // namespace llvm

namespace pj {

struct ValueType {
  enum Kind : uint8_t { Integer, Real, Pointer };

  Kind kind = Integer;
  unsigned bits = 0;
  unsigned lanes = 0;  // 0 for a scalar

  [[nodiscard]] constexpr ValueType times(unsigned count) const { return {kind, bits, count}; }
  bool operator==(const ValueType&) const = default;
};

constexpr ValueType integer_of(unsigned bits) { return {ValueType::Integer, bits}; }
constexpr ValueType nothing{};  // what a void function returns
constexpr ValueType i1 = integer_of(1);
constexpr ValueType i8 = integer_of(8);
constexpr ValueType i16 = integer_of(16);
constexpr ValueType i32 = integer_of(32);
constexpr ValueType i64 = integer_of(64);
constexpr ValueType f32{ValueType::Real, 32};
constexpr ValueType f64{ValueType::Real, 64};
constexpr ValueType pointer{ValueType::Pointer, 64};

class Emitter;

// A value in the function being written.
class Val {
 public:
  Val() = default;
  Val(Emitter* emitter, llvm::Value* value) : emitter_(emitter), value_(value) {}

  explicit operator bool() const { return value_ != nullptr; }
  [[nodiscard]] llvm::Value* get() const { return value_; }
  [[nodiscard]] Emitter& emitter() const { return *emitter_; }
  [[nodiscard]] ValueType type() const;

  // A constant of this type.
  [[nodiscard]] Val like(int64_t number) const;
  [[nodiscard]] Val like(double number) const;

  // The same bits in lanes of another kind or width.
  [[nodiscard]] Val as(ValueType element) const;
  // Each lane converted, as a signed or an unsigned number. A real must fit its new integer.
  [[nodiscard]] Val to(ValueType element) const;
  [[nodiscard]] Val unsigned_to(ValueType element) const;
  // A vector of conditions as an integer with a bit for each lane, and back.
  [[nodiscard]] Val bits() const;
  [[nodiscard]] Val conditions() const;

  // For a pointer. No alignment is assumed. What read() reads must not change during the call.
  [[nodiscard]] Val load(ValueType type) const;
  [[nodiscard]] Val read(ValueType type) const;
  void store(Val value) const;
  void prefetch() const;
  void touch() const;  // loads a byte that nothing needs

 private:
  Emitter* emitter_ = nullptr;
  llvm::Value* value_ = nullptr;
};

// A Val, or a number that takes the type of the operand beside it.
class Operand {
 public:
  Operand(Val value) : value_(value) {}
  template <std::integral Integer>
  Operand(Integer number) : integer_(static_cast<int64_t>(number)) {}
  Operand(double number) : real_(number), is_real_(true) {}

  [[nodiscard]] Val beside(Val other) const {
    return value_ ? value_ : is_real_ ? other.like(real_) : other.like(integer_);
  }

 private:
  Val value_;
  int64_t integer_ = 0;
  double real_ = 0;
  bool is_real_ = false;
};

Val operator+(Val left, Operand right);  // also a pointer and a number of bytes
Val operator-(Val left, Operand right);
Val operator*(Val left, Operand right);
Val operator/(Val left, Operand right);  // signed; an integer divisor is a constant but 0 and -1
Val operator%(Val left, Operand right);  // the same
Val operator&(Val left, Operand right);
Val operator|(Val left, Operand right);
Val operator^(Val left, Operand right);
Val operator<<(Val left, Operand right);
Val operator>>(Val left, Operand right);  // unsigned
Val operator~(Val value);
Val operator-(Val value);
inline Val& operator&=(Val& left, Operand right) { return left = left & right; }
inline Val& operator|=(Val& left, Operand right) { return left = left | right; }

// Signed, and for reals as in C.
Val operator==(Val left, Operand right);
Val operator!=(Val left, Operand right);
Val operator<(Val left, Operand right);
Val operator<=(Val left, Operand right);
Val operator>(Val left, Operand right);
Val operator>=(Val left, Operand right);
Val below(Val left, Operand right);  // unsigned

Val select(Val condition, Val yes, Operand no);
// Never a branch.
Val unpredictable_select(Val condition, Val yes, Operand no);
Val min(Val left, Operand right);
Val max(Val left, Operand right);
Val signed_shift_right(Val value, Operand amount);
Val unsigned_divide(Val value, Operand constant);
Val saturating_subtract(Val left, Operand right);  // unsigned
// These give 0 for an amount, taken as unsigned, that is the width or more.
Val shift_out_left(Val value, Val amount);
Val shift_out_right(Val value, Val amount);

Val count_ones(Val value);
Val count_trailing_zeros(Val value);  // the width for 0
Val reverse_bytes(Val value);
inline Val all_lanes(Val conditions) { return conditions.bits() == -1; }

Val absolute(Val real);
Val square_root(Val real);
Val floor(Val real);
Val ceiling(Val real);
Val truncate(Val real);
Val round_to_even(Val real);

// Lanes twice as wide, each low * low_factor + high * high_factor of its halves. The halves are
// small enough that nothing overflows as a signed number.
Val weigh_pairs(Val vector, int low_factor, int high_factor);

// Of each 64-bit lane, where it is below 256.
Val sum_bytes(Val vector);
// For each 32-bit lane, the number that its low three bits choose.
Val choose_of_eight(std::span<const uint32_t> numbers, Val indices);

// For each byte, the one of 16 that its low half chooses; 0 for a byte from 128 on. Needs
// Cpu::Sse42, and a vector of 16 bytes or, with Cpu::Avx2, of 32.
Val choose_of_sixteen(std::span<const uint8_t, 16> bytes, Val indices);

Val rearrange(Val first, Val second, std::span<const int> lanes);
Val concatenate(std::vector<Val> vectors);  // as many as a power of two
Val vector_of(const std::vector<Val>& scalars);
Val splat(Val scalar, unsigned lanes);

}  // namespace pj
