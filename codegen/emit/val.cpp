#include "codegen/emit/val.hpp"

#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/IntrinsicsX86.h>

#include <numeric>

#include "codegen/emit/llvm_state.hpp"

namespace pj {
namespace {

namespace intrinsic = llvm::Intrinsic;
using llvm::CmpInst;
using llvm::Instruction;

llvm::IRBuilder<>& ir(Val value) { return value.emitter().state().ir; }

Val made(Val beside, llvm::Value* value) { return {&beside.emitter(), value}; }

bool is_real(Val value) { return value.type().kind == ValueType::Real; }

Val binary(Val left, Operand right, Instruction::BinaryOps on_integers,
           Instruction::BinaryOps on_reals = Instruction::BinaryOpsEnd) {
  return made(left, ir(left).CreateBinOp(is_real(left) ? on_reals : on_integers, left.get(),
                                         right.beside(left).get()));
}

Val compare(Val left, Operand right, CmpInst::Predicate on_integers, CmpInst::Predicate on_reals) {
  return made(left, ir(left).CreateCmp(is_real(left) ? on_reals : on_integers, left.get(),
                                       right.beside(left).get()));
}

Val apply(intrinsic::ID id, Val value) {
  return made(value, ir(value).CreateUnaryIntrinsic(id, value.get()));
}

Val apply(intrinsic::ID id, Val left, Operand right) {
  return made(left, ir(left).CreateBinaryIntrinsic(id, left.get(), right.beside(left).get()));
}

std::vector<int> lanes_from(unsigned first, unsigned count) {
  std::vector<int> lanes(count);
  std::iota(lanes.begin(), lanes.end(), first);
  return lanes;
}

// Applies an AVX2 instruction, or its AVX-512 form, to each register's worth of two vectors. LLVM
// does not find these few instructions from their generic spelling.
Val by_registers(intrinsic::ID avx2, intrinsic::ID avx512, Val left, Val right) {
  const unsigned register_bytes = left.emitter().target().register_bytes;
  const unsigned step = register_bytes * 8 / left.type().bits;
  std::vector<Val> parts;
  for (unsigned first = 0; first < left.type().lanes; first += step) {
    const std::vector<int> lanes = lanes_from(first, step);
    parts.push_back(made(left, ir(left).CreateIntrinsic(register_bytes == 64 ? avx512 : avx2, {},
                                                        {rearrange(left, left, lanes).get(),
                                                         rearrange(right, right, lanes).get()})));
  }
  return concatenate(parts);
}

bool fills_registers(Val vector) {
  const Target& target = vector.emitter().target();
  return target.cpu >= Cpu::Avx2 &&
         vector.type().lanes * vector.type().bits >= target.register_bytes * 8;
}

}  // namespace

ValueType Val::type() const {
  llvm::Type* native = value_->getType();
  if (native->isPointerTy()) return pointer;
  const auto* vector = llvm::dyn_cast<llvm::FixedVectorType>(native);
  return {native->isFPOrFPVectorTy() ? ValueType::Real : ValueType::Integer,
          native->getScalarSizeInBits(), vector != nullptr ? vector->getNumElements() : 0};
}

Val Val::like(int64_t number) const { return emitter_->constant(type(), number); }
Val Val::like(double number) const {
  return {emitter_, llvm::ConstantFP::get(value_->getType(), number)};
}

Val Val::as(ValueType element) const {
  const ValueType from = type();
  const ValueType to = element.times(from.lanes * from.bits / element.bits);
  return {emitter_, ir(*this).CreateBitCast(value_, type_of(ir(*this), to))};
}

Val Val::to(ValueType element) const {
  llvm::Type* native = type_of(ir(*this), element.times(type().lanes));
  return {emitter_, ir(*this).CreateCast(llvm::CastInst::getCastOpcode(value_, true, native, true),
                                         value_, native)};
}

Val Val::unsigned_to(ValueType element) const {
  return {emitter_,
          ir(*this).CreateZExtOrTrunc(value_, type_of(ir(*this), element.times(type().lanes)))};
}

Val Val::bits() const {
  return {emitter_, ir(*this).CreateBitCast(value_, ir(*this).getIntNTy(type().lanes))};
}

Val Val::conditions() const {
  llvm::Value* bits = value_;
  // For AVX-512, LLVM 19 can move logic between bits and conditions for ever (its issue 123333).
  // An empty instruction hides how the bits were made.
  if (emitter_->target().cpu == Cpu::Avx512 && !llvm::isa<llvm::Constant>(bits) &&
      !llvm::isa<llvm::BitCastInst>(bits)) {
    auto* type = llvm::FunctionType::get(bits->getType(), {bits->getType()}, false);
    llvm::CallInst* hidden =
        ir(*this).CreateCall(llvm::InlineAsm::get(type, "", "=r,0", false), {bits});
    hidden->setDoesNotAccessMemory();
    hidden->setDoesNotThrow();
    hidden->addFnAttr(llvm::Attribute::WillReturn);
    bits = hidden;
  }
  return {emitter_, ir(*this).CreateBitCast(bits, type_of(ir(*this), i1.times(type().bits)))};
}

Val Val::load(ValueType type) const {
  return {emitter_, ir(*this).CreateAlignedLoad(type_of(ir(*this), type), value_, llvm::Align(1))};
}

Val Val::read(ValueType type) const {
  const Val loaded = load(type);
  llvm::cast<Instruction>(loaded.get())
      ->setMetadata(llvm::LLVMContext::MD_invariant_load,
                    llvm::MDNode::get(value_->getContext(), {}));
  return loaded;
}

void Val::store(Val value) const {
  ir(*this).CreateAlignedStore(value.get(), value_, llvm::Align(1));
}

void Val::touch() const { ir(*this).CreateLoad(ir(*this).getInt8Ty(), value_, true); }

void Val::prefetch() const {
  llvm::IRBuilder<>& builder = ir(*this);
  // For reading, into every level, of data.
  builder.CreateIntrinsic(intrinsic::prefetch, {builder.getPtrTy()},
                          {value_, builder.getInt32(0), builder.getInt32(3), builder.getInt32(1)});
}

Val operator+(Val left, Operand right) {
  if (left.type().kind != ValueType::Pointer)
    return binary(left, right, Instruction::Add, Instruction::FAdd);
  return made(
      left, ir(left).CreatePtrAdd(left.get(), right.beside(left.emitter().constant(i64, 0)).get()));
}
Val operator-(Val left, Operand right) {
  return binary(left, right, Instruction::Sub, Instruction::FSub);
}
Val operator*(Val left, Operand right) {
  return binary(left, right, Instruction::Mul, Instruction::FMul);
}
Val operator/(Val left, Operand right) {
  return binary(left, right, Instruction::SDiv, Instruction::FDiv);
}
Val operator%(Val left, Operand right) { return binary(left, right, Instruction::SRem); }
Val operator&(Val left, Operand right) { return binary(left, right, Instruction::And); }
Val operator|(Val left, Operand right) { return binary(left, right, Instruction::Or); }
Val operator^(Val left, Operand right) { return binary(left, right, Instruction::Xor); }
Val operator<<(Val left, Operand right) { return binary(left, right, Instruction::Shl); }
Val operator>>(Val left, Operand right) { return binary(left, right, Instruction::LShr); }
Val operator~(Val value) { return value ^ -1; }
Val operator-(Val value) {
  return is_real(value) ? made(value, ir(value).CreateFNeg(value.get()))
                        : value.like(int64_t{0}) - value;
}

Val operator==(Val left, Operand right) {
  return compare(left, right, CmpInst::ICMP_EQ, CmpInst::FCMP_OEQ);
}
Val operator!=(Val left, Operand right) {
  return compare(left, right, CmpInst::ICMP_NE, CmpInst::FCMP_UNE);
}
Val operator<(Val left, Operand right) {
  return compare(left, right, CmpInst::ICMP_SLT, CmpInst::FCMP_OLT);
}
Val operator<=(Val left, Operand right) {
  return compare(left, right, CmpInst::ICMP_SLE, CmpInst::FCMP_OLE);
}
Val operator>(Val left, Operand right) {
  return compare(left, right, CmpInst::ICMP_SGT, CmpInst::FCMP_OGT);
}
Val operator>=(Val left, Operand right) {
  return compare(left, right, CmpInst::ICMP_SGE, CmpInst::FCMP_OGE);
}
Val below(Val left, Operand right) {
  return compare(left, right, CmpInst::ICMP_ULT, CmpInst::FCMP_OLT);
}

Val select(Val condition, Val yes, Operand no) {
  return made(yes, ir(yes).CreateSelect(condition.get(), yes.get(), no.beside(yes).get()));
}

Val unpredictable_select(Val condition, Val yes, Operand no) {
  const Val chosen = select(condition, yes, no);
  if (auto* instruction = llvm::dyn_cast<Instruction>(chosen.get())) {
    instruction->setMetadata(llvm::LLVMContext::MD_unpredictable,
                             llvm::MDNode::get(instruction->getContext(), {}));
  }
  return chosen;
}

Val min(Val left, Operand right) { return apply(intrinsic::smin, left, right); }
Val max(Val left, Operand right) { return apply(intrinsic::smax, left, right); }
Val signed_shift_right(Val value, Operand amount) {
  return binary(value, amount, Instruction::AShr);
}
Val unsigned_divide(Val value, Operand constant) {
  return binary(value, constant, Instruction::UDiv);
}
Val saturating_subtract(Val left, Operand right) { return apply(intrinsic::usub_sat, left, right); }

Val shift_out_left(Val value, Val amount) {
  const unsigned bits = value.type().bits;
  if (!fills_registers(value))
    return select(below(amount, bits), value << (amount & (bits - 1)), 0);
  return bits == 32 ? by_registers(intrinsic::x86_avx2_psllv_d_256,
                                   intrinsic::x86_avx512_psllv_d_512, value, amount)
                    : by_registers(intrinsic::x86_avx2_psllv_q_256,
                                   intrinsic::x86_avx512_psllv_q_512, value, amount);
}

Val shift_out_right(Val value, Val amount) {
  const unsigned bits = value.type().bits;
  if (!fills_registers(value))
    return select(below(amount, bits), value >> (amount & (bits - 1)), 0);
  return bits == 32 ? by_registers(intrinsic::x86_avx2_psrlv_d_256,
                                   intrinsic::x86_avx512_psrlv_d_512, value, amount)
                    : by_registers(intrinsic::x86_avx2_psrlv_q_256,
                                   intrinsic::x86_avx512_psrlv_q_512, value, amount);
}

Val count_ones(Val value) { return apply(intrinsic::ctpop, value); }
Val count_trailing_zeros(Val value) {
  return apply(intrinsic::cttz, value, value.emitter().constant(i1, 0));
}
Val reverse_bytes(Val value) { return apply(intrinsic::bswap, value); }

Val absolute(Val real) { return apply(intrinsic::fabs, real); }
Val square_root(Val real) { return apply(intrinsic::sqrt, real); }
Val floor(Val real) { return apply(intrinsic::floor, real); }
Val ceiling(Val real) { return apply(intrinsic::ceil, real); }
Val truncate(Val real) { return apply(intrinsic::trunc, real); }
Val round_to_even(Val real) { return apply(intrinsic::roundeven, real); }

Val weigh_pairs(Val vector, int low_factor, int high_factor) {
  const unsigned bits = vector.type().bits;
  const Val pairs = vector.as(integer_of(2 * bits));
  if (bits == 32 || !fills_registers(vector)) {
    return (pairs & ((int64_t{1} << bits) - 1)) * low_factor + (pairs >> bits) * high_factor;
  }
  const Val factors = pairs.like(int64_t{high_factor} << bits | low_factor).as(integer_of(bits));
  return bits == 8 ? by_registers(intrinsic::x86_avx2_pmadd_ub_sw,
                                  intrinsic::x86_avx512_pmaddubs_w_512, vector, factors)
                   : by_registers(intrinsic::x86_avx2_pmadd_wd, intrinsic::x86_avx512_pmaddw_d_512,
                                  vector, factors);
}

Val sum_bytes(Val vector) {
  if (!fills_registers(vector)) return (vector * 0x0101010101010101) >> 56;
  return by_registers(intrinsic::x86_avx2_psad_bw, intrinsic::x86_avx512_psad_bw_512, vector.as(i8),
                      vector.like(int64_t{0}).as(i8));
}

Val choose_of_eight(std::span<const uint32_t> numbers, Val indices) {
  if (!fills_registers(indices)) {
    Val chosen = indices.like(int64_t{numbers[0]});
    for (int i = 1; i < 8; i++)
      chosen = select((indices & 7) == i, indices.like(int64_t{numbers[i]}), chosen);
    return chosen;
  }
  std::vector<uint32_t> repeated(indices.type().lanes);
  for (size_t i = 0; i < repeated.size(); i++) repeated[i] = numbers[i % 8];
  return by_registers(intrinsic::x86_avx2_permd, intrinsic::x86_avx512_permvar_si_512,
                      indices.emitter().integers(repeated), indices);
}

Val choose_of_sixteen(std::span<const uint8_t, 16> bytes, Val indices) {
  std::string repeated;
  while (repeated.size() < indices.type().lanes) repeated.append(bytes.begin(), bytes.end());
  const intrinsic::ID id =
      repeated.size() == 16 ? intrinsic::x86_ssse3_pshuf_b_128 : intrinsic::x86_avx2_pshuf_b;
  return made(indices, ir(indices).CreateIntrinsic(
                           id, {}, {indices.emitter().bytes(repeated).get(), indices.get()}));
}

Val rearrange(Val first, Val second, std::span<const int> lanes) {
  if (std::ranges::equal(lanes, lanes_from(0, first.type().lanes))) return first;
  return made(first, ir(first).CreateShuffleVector(first.get(), second.get(),
                                                   llvm::ArrayRef(lanes.data(), lanes.size())));
}

Val concatenate(std::vector<Val> vectors) {
  for (size_t count = vectors.size(); count > 1; count /= 2) {
    const std::vector<int> lanes = lanes_from(0, 2 * vectors[0].type().lanes);
    for (size_t i = 0; i < count / 2; i++)
      vectors[i] = rearrange(vectors[2 * i], vectors[2 * i + 1], lanes);
  }
  return vectors[0];
}

Val vector_of(const std::vector<Val>& scalars) {
  Val vector = scalars[0].emitter().constant(scalars[0].type().times(scalars.size()), 0);
  for (size_t i = 0; i < scalars.size(); i++) {
    vector = made(vector, ir(vector).CreateInsertElement(vector.get(), scalars[i].get(), i));
  }
  return vector;
}

Val splat(Val scalar, unsigned lanes) {
  return made(scalar, ir(scalar).CreateVectorSplat(lanes, scalar.get()));
}

}  // namespace pj
