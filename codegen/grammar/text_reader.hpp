// Emits the parts of a grammar that read text. Each goes on in the current block if it matches,
// returning the new position, and else branches to `fail`.
#pragma once

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/MDBuilder.h>

#include <bit>
#include <cstring>
#include <span>

#include "codegen/grammar/byte_tests.hpp"
#include "codegen/jit/imports.hpp"
#include "engine/matchers/grammar/matcher.hpp"

namespace pj::grammar {

using llvm::BasicBlock;
using llvm::Value;

// An IRBuilder with the shapes of control flow and call that a matcher is made of.
class Flow : public llvm::IRBuilder<> {
 public:
  explicit Flow(llvm::Module& module) : IRBuilder(module.getContext()), module_(module) {}

  // A block that receives a position.
  struct Join {
    BasicBlock* block = nullptr;
    llvm::PHINode* position = nullptr;
  };

  BasicBlock* block(const char* name) {
    return BasicBlock::Create(getContext(), name, GetInsertBlock()->getParent());
  }

  Join join(const char* name) {
    BasicBlock* target = block(name);
    return {target, llvm::PHINode::Create(getInt64Ty(), 2, "position", target)};
  }

  void jump(const Join& target, Value* position) {
    target.position->addIncoming(position, GetInsertBlock());
    CreateBr(target.block);
  }

  Value* resume(const Join& target) {
    SetInsertPoint(target.block);
    return target.position;
  }

  // Goes on where the condition holds.
  void require(Value* condition, BasicBlock* otherwise, bool nearly_always = false) {
    BasicBlock* next = block("");
    CreateCondBr(
        condition, next, otherwise,
        nearly_always ? llvm::MDBuilder(getContext()).createLikelyBranchWeights() : nullptr);
    SetInsertPoint(next);
  }

  void require(Value* condition, const Join& otherwise, Value* position,
               bool nearly_always = false) {
    otherwise.position->addIncoming(position, GetInsertBlock());
    require(condition, otherwise.block, nearly_always);
  }

  Value* plus(Value* value, int64_t amount) {
    return amount == 0 ? value : CreateAdd(value, getInt64(amount));
  }

  template <typename Function>
  llvm::CallInst* call(const char* name, Function* function, llvm::Type* result,
                       llvm::ArrayRef<Value*> arguments) {
    std::vector<llvm::Type*> parameters;
    for (Value* argument : arguments) parameters.push_back(argument->getType());
    return CreateCall(
        import_function(module_, name, llvm::FunctionType::get(result, parameters, false),
                        reinterpret_cast<const void*>(function)),
        arguments);
  }

 private:
  llvm::Module& module_;
};

// The text, as one function knows it. Positions are signed offsets from `data`.
struct Text {
  Value* data = nullptr;
  Value* size = nullptr;
  Value* last_vector = nullptr;  // the last position at which a vector may be loaded
};

class TextReader {
 public:
  TextReader(llvm::Module& module, Flow& ir, const Grammar& grammar, const Target& target)
      : ir_(ir), grammar_(grammar), bytes_(module, ir, target) {}

  Text text;
  // Emits a load of the pj_site, which only rare paths need.
  std::function<Value*()> site;

  // A vector may overread past the text, but not past the page of its last byte.
  void open(Value* data, Value* size) {
    constexpr int64_t page_bytes = 4096;
    Value* address = ir_.CreatePtrToInt(data, ir_.getInt64Ty());
    Value* page_last = ir_.CreateOr(ir_.plus(ir_.CreateAdd(address, size), -1), page_bytes - 1);
    Value* last = ir_.plus(ir_.CreateSub(page_last, address), 1 - int64_t{bytes_.vector_bytes()});
    text = {data, size, ir_.CreateSelect(ir_.CreateIsNull(size), ir_.getInt64(-1), last)};
  }

  void require_bytes(Value* position, size_t count, BasicBlock* fail) {
    ir_.require(ir_.CreateICmpSLT(ir_.plus(position, static_cast<int64_t>(count) - 1), text.size),
                fail);
  }

  void require_start(const ByteSet& first, Value* position, BasicBlock* fail) {
    require_bytes(position, 1, fail);
    ir_.require(bytes_.contains(first, byte_at(position)), fail);
  }

  // The bytes that the part always takes, or 0 if that is not fixed.
  [[nodiscard]] size_t width(PartId id) const {
    const Part& part = grammar_.parts[id];
    if (part.kind == Kind::Literal) return grammar_.literals[part.index].size();
    return part.kind == Kind::Class && grammar_.classes[part.index].is_ascii() ? 1 : 0;
  }

  // Parts of fixed width, under one check of the length.
  Value* fixed(std::span<const PartId> parts, Value* position, BasicBlock* fail) {
    size_t total = 0;
    for (const PartId id : parts) total += width(id);
    require_bytes(position, total, fail);
    int64_t offset = 0;
    for (const PartId id : parts) {
      const Part& part = grammar_.parts[id];
      if (part.kind == Kind::Literal) {
        literal(grammar_.literals[part.index], ir_.plus(position, offset), fail);
      } else {
        ir_.require(bytes_.contains(part.first, byte_at(ir_.plus(position, offset))), fail);
      }
      offset += static_cast<int64_t>(width(id));
    }
    return ir_.plus(position, offset);
  }

  // One character of a Class, or for an Except any character.
  Value* character(const Part& part, Value* position, BasicBlock* fail) {
    require_start(part.first, position, fail);
    const Flow::Join done = ir_.join("character");
    BasicBlock* beyond_ascii = ir_.block("beyond_ascii");
    ir_.require(ir_.CreateIsNotNeg(byte_at(position)), beyond_ascii, true);
    ir_.jump(done, ir_.plus(position, 1));

    ir_.SetInsertPoint(beyond_ascii);
    if (part.kind == Kind::Except || grammar_.classes[part.index].beyond_ascii() == Beyond::All) {
      ir_.jump(done, ir_.call("pj_end_of_character", end_of_character, ir_.getInt64Ty(),
                              {text.data, position, text.size}));
    } else {
      Value* end = ir_.call("pj_end_of_member", end_of_member, ir_.getInt64Ty(),
                            {site(), ir_.getInt64(part.index), text.data, position, text.size});
      ir_.require(ir_.CreateIsNotNeg(end), fail);
      ir_.jump(done, end);
    }
    return ir_.resume(done);
  }

  // The end of a Run, however short:
  //   for (p = begin; p <= last_vector; p += width) {
  //     if (outsiders(p) != 0) return min(p + count_trailing_zeros(outsiders(p)), limit);
  //     if (p + width >= limit) return limit;
  //   }
  //   return end_of_run(p);
  Value* scan(const Part& part, Value* begin) {
    const CharacterClass& characters = grammar_.classes[part.index];
    const Flow::Join loop = ir_.join("scan");
    const Flow::Join stopped = ir_.join("scan_stopped");
    const Flow::Join by_character = ir_.join("scan_rest");
    const Flow::Join done = ir_.join("scan_done");
    Value* limit = part.max == unbounded ? text.size : least(ir_.plus(begin, part.max), text.size);
    if (part.min == 0 && characters.certain_bytes().count() <= max_padding_members) {
      ir_.require(ir_.CreateICmpSLT(begin, limit), done, begin);
      ir_.require(bytes_.contains(part.first, byte_at(begin)), done, begin);
    }
    ir_.jump(loop, begin);

    Value* position = ir_.resume(loop);
    ir_.require(ir_.CreateICmpSLE(position, text.last_vector), by_character, position, true);
    Value* outsiders = bytes_.outsiders(characters.certain_bytes(), text.data, position);
    BasicBlock* all_inside = ir_.block("scan_on");
    ir_.require(ir_.CreateIsNotNull(outsiders), all_inside);
    ir_.jump(stopped,
             ir_.CreateAdd(position, ir_.CreateBinaryIntrinsic(llvm::Intrinsic::cttz, outsiders,
                                                               ir_.getFalse())));
    ir_.SetInsertPoint(all_inside);
    Value* next = ir_.plus(position, bytes_.vector_bytes());
    ir_.require(ir_.CreateICmpSLT(next, limit), done, limit);
    ir_.jump(loop, next);

    // Branching on the limit keeps it out of the chain of dependent steps from field to field.
    Value* stop = ir_.resume(stopped);
    ir_.require(ir_.CreateICmpSLT(stop, limit), done, limit, true);
    if (characters.beyond_ascii() == Beyond::Some) {
      ir_.require(ir_.CreateIsNotNeg(byte_at(stop)), by_character, stop, true);
    }
    ir_.jump(done, stop);

    Value* rest = ir_.resume(by_character);
    ir_.jump(done, ir_.call("pj_end_of_run", end_of_run, ir_.getInt64Ty(),
                            {site(), ir_.getInt64(part.index), text.data, rest, limit}));
    return ir_.resume(done);
  }

 private:
  // An optional run of a class this small is taken for padding, which is mostly absent.
  static constexpr size_t max_padding_members = 8;

  Value* byte_at(Value* position) { return bytes_.load(ir_.getInt8Ty(), text.data, position); }

  Value* least(Value* left, Value* right) {
    return ir_.CreateBinaryIntrinsic(llvm::Intrinsic::smin, left, right);
  }

  // Compares whole words, of which the last overlaps the one before.
  void literal(std::string_view expected, Value* position, BasicBlock* fail) {
    static_assert(std::endian::native == std::endian::little);
    const size_t word_size = std::bit_floor(std::min(expected.size(), sizeof(uint64_t)));
    llvm::IntegerType* type = ir_.getIntNTy(word_size * CHAR_BIT);
    for (size_t start = 0; start < expected.size(); start += word_size) {
      const size_t offset = std::min(start, expected.size() - word_size);
      uint64_t word = 0;
      std::memcpy(&word, expected.data() + offset, word_size);
      Value* found = bytes_.load(type, text.data, ir_.plus(position, static_cast<int64_t>(offset)));
      ir_.require(ir_.CreateICmpEQ(found, llvm::ConstantInt::get(type, word)), fail);
    }
  }

  Flow& ir_;
  const Grammar& grammar_;
  ByteTests bytes_;
};

}  // namespace pj::grammar
