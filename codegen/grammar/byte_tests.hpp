// Tests bytes for membership in a set. A set of few ranges, or whose complement is, is compared
// with their ends. Another is looked up: one byte in a table, and a vector by its two nibbles.
#pragma once

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/IntrinsicsX86.h>
#include <llvm/IR/Module.h>

#include <algorithm>
#include <array>
#include <unordered_map>
#include <vector>

#include "codegen/jit/target.hpp"
#include "engine/matchers/grammar/character_class.hpp"

namespace pj::grammar {

class ByteTests {
 public:
  ByteTests(llvm::Module& module, llvm::IRBuilder<>& ir, const Target& target)
      : module_(module),
        ir_(ir),
        shuffles_(target.has_ssse3),
        width_(target.has_avx2 ? wide_vector : narrow_vector) {}

  [[nodiscard]] unsigned vector_bytes() const { return width_; }

  // Of memory that does not change while a row is matched, which lets equal loads be merged.
  llvm::Value* load(llvm::Type* type, llvm::Value* base, llvm::Value* offset) {
    llvm::LoadInst* value =
        ir_.CreateAlignedLoad(type, ir_.CreatePtrAdd(base, offset), llvm::Align(1));
    value->setMetadata(llvm::LLVMContext::MD_invariant_load,
                       llvm::MDNode::get(ir_.getContext(), {}));
    return value;
  }

  llvm::Value* contains(const ByteSet& set, llvm::Value* byte) {
    if (fewest_ranges(set) <= max_scalar_ranges) return compared(set, byte);
    return ir_.CreateIsNotNull(
        load(ir_.getInt8Ty(), table(set), ir_.CreateZExt(byte, ir_.getInt64Ty())));
  }

  // A bit for each of the vector_bytes() bytes at `offset` that is not in the set, which has all
  // bytes beyond ASCII or none.
  llvm::Value* outsiders(const ByteSet& set, llvm::Value* base, llvm::Value* offset) {
    llvm::Value* bytes = load(llvm::FixedVectorType::get(ir_.getInt8Ty(), width_), base, offset);
    llvm::Value* outside = nullptr;
    if (!shuffles_ || fewest_ranges(set) <= max_vector_ranges) {
      outside = compared(~set, bytes);
    } else if (set[ascii_size]) {
      outside = ir_.CreateIsNotNull(by_nibbles(~set, bytes));
    } else {
      outside = ir_.CreateIsNull(by_nibbles(set, bytes));
    }
    return ir_.CreateZExt(ir_.CreateBitCast(outside, ir_.getIntNTy(width_)), ir_.getInt64Ty());
  }

 private:
  static constexpr unsigned narrow_vector = 16;
  static constexpr unsigned wide_vector = 32;
  static constexpr size_t max_scalar_ranges = 1;
  static constexpr size_t max_vector_ranges = 2;
  static constexpr unsigned nibbles = 16;

  static std::vector<CharacterRange> ranges_of(const ByteSet& set) {
    std::vector<CharacterRange> ranges;
    for (uint32_t byte = 0; byte < set.size(); ++byte) {
      if (!set[byte]) continue;
      if (byte == 0 || !set[byte - 1]) ranges.push_back({byte, byte});
      ranges.back().high = byte;
    }
    return ranges;
  }

  static size_t fewest_ranges(const ByteSet& set) {
    return std::min(ranges_of(set).size(), ranges_of(~set).size());
  }

  llvm::Value* compared(const ByteSet& set, llvm::Value* bytes) {
    const bool negated = ranges_of(~set).size() < ranges_of(set).size();
    const auto constant = [&](uint32_t value) {
      return llvm::ConstantInt::get(bytes->getType(), value);
    };
    llvm::Value* found = nullptr;
    for (const auto [low, high] : ranges_of(negated ? ~set : set)) {
      llvm::Value* within = low == high ? ir_.CreateICmpEQ(bytes, constant(low))
                                        : ir_.CreateICmpULE(ir_.CreateSub(bytes, constant(low)),
                                                            constant(high - low));
      found = found == nullptr ? within : ir_.CreateOr(found, within);
    }
    if (found == nullptr) {
      return llvm::ConstantInt::getBool(llvm::CmpInst::makeCmpResultType(bytes->getType()),
                                        negated);
    }
    return negated ? ir_.CreateNot(found) : found;
  }

  // Not zero for the members of an ASCII set. The low nibble selects a bit for each high nibble
  // that goes with it; the shuffle gives zero for a byte beyond ASCII.
  llvm::Value* by_nibbles(const ByteSet& set, llvm::Value* bytes) {
    std::vector<uint8_t> by_low(width_);
    std::vector<uint8_t> by_high(width_);
    for (unsigned lane = 0; lane < width_; lane += nibbles) {
      for (unsigned byte = 0; byte < ascii_size; ++byte) {
        by_high[lane + byte / nibbles] = 1U << byte / nibbles;
        if (set[byte]) by_low[lane + byte % nibbles] |= 1U << byte / nibbles;
      }
    }
    const auto shuffle = [&](const std::vector<uint8_t>& entries, llvm::Value* indices) {
      return ir_.CreateIntrinsic(
          width_ == wide_vector ? llvm::Intrinsic::x86_avx2_pshuf_b
                                : llvm::Intrinsic::x86_ssse3_pshuf_b_128,
          {}, {llvm::ConstantDataVector::get(ir_.getContext(), entries), indices});
    };
    llvm::Value* low = shuffle(by_low, bytes);
    return ir_.CreateAnd(low, shuffle(by_high, ir_.CreateLShr(bytes, 4)));
  }

  llvm::GlobalVariable* table(const ByteSet& set) {
    llvm::GlobalVariable*& known = tables_[set];
    if (known == nullptr) {
      std::array<uint8_t, ByteSet().size()> members{};
      for (size_t byte = 0; byte < members.size(); ++byte) members[byte] = set[byte] ? 1 : 0;
      llvm::Constant* entries = llvm::ConstantDataArray::get(ir_.getContext(), members);
      known = new llvm::GlobalVariable(module_, entries->getType(), true,
                                       llvm::GlobalValue::PrivateLinkage, entries, "byte_set");
    }
    return known;
  }

  llvm::Module& module_;
  llvm::IRBuilder<>& ir_;
  bool shuffles_;
  unsigned width_;
  std::unordered_map<ByteSet, llvm::GlobalVariable*> tables_;
};

}  // namespace pj::grammar
