#include "codegen/emit/emitter.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/IntrinsicsX86.h>
#include <llvm/IR/MDBuilder.h>

#include <numeric>

#include "codegen/jit/imports.hpp"

namespace pj {

struct Emitter::State {
  llvm::Function* function;
  llvm::IRBuilder<> ir;
};

namespace {

namespace intrinsic = llvm::Intrinsic;
using llvm::CmpInst;
using llvm::Instruction;

llvm::IRBuilder<>& ir(Val value) { return value.emitter().state().ir; }

Val made(Val beside, llvm::Value* value) { return {&beside.emitter(), value}; }

llvm::Type* type_of(llvm::IRBuilder<>& ir, ValueType type) {
  llvm::Type* element = ir.getPtrTy();
  if (type.kind == ValueType::Integer) element = ir.getIntNTy(type.bits);
  if (type.kind == ValueType::Real) element = type.bits == 32 ? ir.getFloatTy() : ir.getDoubleTy();
  return type.lanes == 0 ? element : llvm::FixedVectorType::get(element, type.lanes);
}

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
  const unsigned register_bytes = left.emitter().target().vector_bytes;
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
  return target.has_avx2 && vector.type().lanes * vector.type().bits >= target.vector_bytes * 8;
}

llvm::FunctionType* signature(llvm::LLVMContext& context, size_t parameters,
                              Emitter::Returns returns) {
  llvm::Type* result = returns == Emitter::Returns::Boolean ? llvm::Type::getInt1Ty(context)
                                                            : llvm::Type::getVoidTy(context);
  return llvm::FunctionType::get(
      result, std::vector<llvm::Type*>(parameters, llvm::PointerType::getUnqual(context)), false);
}

Val call_to(Emitter& emitter, llvm::FunctionCallee callee, const std::vector<Val>& arguments) {
  std::vector<llvm::Value*> values;
  values.reserve(arguments.size());
  for (const Val argument : arguments) values.push_back(argument.get());
  llvm::CallInst* call = emitter.state().ir.CreateCall(callee, values);
  if (!call->getType()->isVoidTy()) call->addRetAttr(llvm::Attribute::ZExt);
  return {&emitter, call};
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
  return {emitter_, ir(*this).CreateBitCast(value_, type_of(ir(*this), i1.times(type().bits)))};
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

Variable::Variable(Val initial) : type_(initial.type()) {
  llvm::BasicBlock& entry = initial.emitter().function()->getEntryBlock();
  place_ = made(initial,
                llvm::IRBuilder<>(&entry, entry.begin()).CreateAlloca(initial.get()->getType()));
  set(initial);
}

Emitter::Emitter(llvm::Module& module, const Target& target, const std::string& name,
                 unsigned parameters, Returns returns)
    : target_(target),
      state_(new State{llvm::Function::Create(signature(module.getContext(), parameters, returns),
                                              llvm::Function::ExternalLinkage, name, module),
                       llvm::IRBuilder<>(module.getContext())}) {
  if (returns == Returns::Boolean) function()->addRetAttr(llvm::Attribute::ZExt);
  place(label());
}

Emitter::~Emitter() = default;

llvm::Module& Emitter::module() const { return *function()->getParent(); }
llvm::Function* Emitter::function() const { return state_->function; }
void Emitter::make_internal() const { function()->setLinkage(llvm::Function::InternalLinkage); }

void Emitter::compile_quickly() const {
  function()->addFnAttr(llvm::Attribute::OptimizeNone);
  function()->addFnAttr(llvm::Attribute::NoInline);
}

Val Emitter::parameter(unsigned index) { return {this, function()->getArg(index)}; }

Val Emitter::constant(ValueType type, int64_t number) {
  llvm::Type* native = type_of(state_->ir, type);
  if (type.kind == ValueType::Real)
    return {this, llvm::ConstantFP::get(native, static_cast<double>(number))};
  return {this, llvm::ConstantInt::get(native, llvm::APInt(64, number).trunc(type.bits))};
}

Val Emitter::bytes(std::string_view values) {
  return {this, llvm::ConstantDataVector::getRaw(values, values.size(), state_->ir.getInt8Ty())};
}

Val Emitter::table(std::string_view values) {
  return {this, state_->ir.CreateGlobalString(values)};
}

Val Emitter::integers(std::span<const uint32_t> values) {
  return {this, llvm::ConstantDataVector::get(function()->getContext(),
                                              llvm::ArrayRef(values.data(), values.size()))};
}

Val Emitter::stack(size_t size) {
  llvm::BasicBlock& entry = function()->getEntryBlock();
  llvm::Type* words = llvm::ArrayType::get(state_->ir.getInt64Ty(), (size + 7) / 8);
  return {this, llvm::IRBuilder<>(&entry, entry.begin()).CreateAlloca(words)};
}

Val Emitter::call(std::string_view name, const void* address, const std::vector<Val>& arguments,
                  Returns returns) {
  llvm::FunctionType* type = signature(function()->getContext(), arguments.size(), returns);
  llvm::FunctionCallee callee = import_function(module(), name, type, address);
  // Calling through the table of addresses saves a jump through a stub.
  llvm::cast<llvm::Function>(callee.getCallee())->addFnAttr(llvm::Attribute::NonLazyBind);
  return call_to(*this, callee, arguments);
}

Val Emitter::call(llvm::Function* callee, const std::vector<Val>& arguments) {
  return call_to(*this, callee, arguments);
}

void Emitter::when(Val condition, const std::function<void()>& body) {
  const Label inside = label();
  const Label after = label();
  branch(condition, inside, after);
  place(inside);
  depth_++;
  body();
  depth_--;
  jump(after);
  place(after);
}

void Emitter::rarely(Val condition, const std::function<void()>& body) {
  const Label before = state_->ir.GetInsertBlock();
  when(condition, body);
  before->getTerminator()->setMetadata(
      llvm::LLVMContext::MD_prof,
      llvm::MDBuilder(function()->getContext()).createBranchWeights(1, 16));
}

void Emitter::repeat(const std::function<Val()>& body) {
  const Label top = label();
  jump(top);
  place(top);
  depth_++;
  const Val again = body();
  depth_--;
  const Label after = label();
  branch(again, top, after);
  place(after);
}

void Emitter::for_each(Val count, int64_t step, const std::function<void(Val)>& body) {
  const Variable index(count.like(int64_t{0}));
  repeat([&] {
    const Val current = index.get();
    body(current);
    index.set(current + step);
    return current + step < count;
  });
}

Label Emitter::label() {
  return llvm::BasicBlock::Create(function()->getContext(), "", function());
}

void Emitter::place(Label label) {
  // So that a listing reads in the order in which it was written.
  if (Label last = state_->ir.GetInsertBlock()) label->moveAfter(last);
  state_->ir.SetInsertPoint(label);
}

void Emitter::jump(Label label) { state_->ir.CreateBr(label); }
void Emitter::branch(Val condition, Label yes, Label no) {
  state_->ir.CreateCondBr(condition.get(), yes, no);
}

void Emitter::jump_by_index(Val index, const std::vector<Label>& labels) {
  llvm::SwitchInst* choice = state_->ir.CreateSwitch(index.get(), labels[0]);
  for (size_t i = 1; i < labels.size(); i++) {
    choice->addCase(llvm::cast<llvm::ConstantInt>(index.like(static_cast<int64_t>(i)).get()),
                    labels[i]);
  }
}

void Emitter::finish(Val result) {
  if (result) {
    state_->ir.CreateRet(result.get());
  } else {
    state_->ir.CreateRetVoid();
  }
}

}  // namespace pj
