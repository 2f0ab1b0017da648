#include "codegen/emit/emitter.hpp"

#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>

#include "codegen/emit/llvm_state.hpp"

namespace pj {
namespace {

llvm::FunctionType* signature(llvm::IRBuilder<>& ir, ValueType result,
                              const std::vector<ValueType>& parameters) {
  std::vector<llvm::Type*> types;
  types.reserve(parameters.size());
  for (const ValueType parameter : parameters) types.push_back(type_of(ir, parameter));
  return llvm::FunctionType::get(type_of(ir, result), types, false);
}

// The result has no `zeroext`, since not every ABI has the callee extend a bool.
Val call_to(Emitter& emitter, llvm::FunctionCallee callee, std::span<const Val> arguments) {
  std::vector<llvm::Value*> values;
  values.reserve(arguments.size());
  for (const Val argument : arguments) values.push_back(argument.get());
  return {&emitter, emitter.state().ir.CreateCall(callee, values)};
}

Val allocate(Emitter& emitter, llvm::Type* type) {
  llvm::BasicBlock& entry = emitter.state().function->getEntryBlock();
  return {&emitter, llvm::IRBuilder<>(&entry, entry.begin()).CreateAlloca(type)};
}

}  // namespace

Variable::Variable(Val initial)
    : type_(initial.type()), place_(allocate(initial.emitter(), initial.get()->getType())) {
  set(initial);
}

Emitter::Emitter(Module& module, const std::string& name, ValueType result,
                 const std::vector<ValueType>& parameters)
    : module_(module), state_(new State{llvm::IRBuilder<>(module.get().getContext())}) {
  state_->function = llvm::Function::Create(signature(state_->ir, result, parameters),
                                            llvm::Function::ExternalLinkage, name, module.get());
  // A caller in C++ may read all of a bool's byte.
  if (result == i1) state_->function->addRetAttr(llvm::Attribute::ZExt);
  place(label());
}

Emitter::~Emitter() = default;

void Emitter::make_internal() const {
  state_->function->setLinkage(llvm::Function::InternalLinkage);
}

void Emitter::compile_quickly() const {
  state_->function->addFnAttr(llvm::Attribute::OptimizeNone);
  state_->function->addFnAttr(llvm::Attribute::NoInline);
}

Val Emitter::parameter(unsigned index) { return {this, state_->function->getArg(index)}; }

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
  const llvm::Constant* wanted =
      llvm::ConstantDataArray::getString(state_->ir.getContext(), values);
  for (llvm::GlobalVariable& known : module_.get().globals()) {
    if (known.getInitializer() == wanted) return {this, &known};
  }
  return {this, state_->ir.CreateGlobalString(values)};
}

Val Emitter::integers(std::span<const uint32_t> values) {
  return {this, llvm::ConstantDataVector::get(state_->ir.getContext(),
                                              llvm::ArrayRef(values.data(), values.size()))};
}

Val Emitter::stack(size_t size) {
  return allocate(*this, llvm::ArrayType::get(state_->ir.getInt64Ty(), (size + 7) / 8));
}

Val Emitter::stack_pointer() { return Val(this, state_->ir.CreateStackSave()).to(i64); }

Val Emitter::call_import(std::string_view name, const void* address, ValueType result,
                         std::span<const Val> arguments) {
  register_import(std::string(name), address);
  std::vector<ValueType> parameters;
  parameters.reserve(arguments.size());
  for (const Val argument : arguments) parameters.push_back(argument.type());
  llvm::FunctionCallee callee =
      module_.get().getOrInsertFunction(name, signature(state_->ir, result, parameters));
  // Calling through the table of addresses saves a jump through a stub.
  llvm::cast<llvm::Function>(callee.getCallee())->addFnAttr(llvm::Attribute::NonLazyBind);
  return call_to(*this, callee, arguments);
}

Val Emitter::call(const Emitter& callee, const std::vector<Val>& arguments) {
  return call_to(*this, callee.state_->function, arguments);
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
  const Label before = here();
  when(condition, body);
  before->getTerminator()->setMetadata(
      llvm::LLVMContext::MD_prof,
      llvm::MDBuilder(state_->ir.getContext()).createBranchWeights(1, 16));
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
  return llvm::BasicBlock::Create(state_->ir.getContext(), "", state_->function);
}

void Emitter::place(Label label) {
  // So that a listing reads in the order in which it was written.
  if (Label last = here()) label->moveAfter(last);
  resume(label);
}

Label Emitter::here() const { return state_->ir.GetInsertBlock(); }
void Emitter::resume(Label label) { state_->ir.SetInsertPoint(label); }
void Emitter::jump(Label label) { state_->ir.CreateBr(label); }

void Emitter::branch(Val condition, Label yes, Label no, Odds odds) {
  llvm::MDBuilder weights(state_->ir.getContext());
  state_->ir.CreateCondBr(
      condition.get(), yes, no,
      odds == Odds::NearlyAlways ? weights.createLikelyBranchWeights() : nullptr);
}

void Emitter::continue_if(Val condition, Label otherwise, Odds odds) {
  const Label next = label();
  branch(condition, next, otherwise, odds);
  place(next);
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

Join Emitter::join(ValueType type) {
  const Label target = label();
  return {target, {this, llvm::PHINode::Create(type_of(state_->ir, type), 2, "", target)}};
}

Val Emitter::resume(Join join) {
  resume(join.label);
  return join.value;
}

void Emitter::jump(Join join, Val value) {
  llvm::cast<llvm::PHINode>(join.value.get())->addIncoming(value.get(), here());
  jump(join.label);
}

void Emitter::continue_if(Val condition, Join otherwise, Val value, Odds odds) {
  llvm::cast<llvm::PHINode>(otherwise.value.get())->addIncoming(value.get(), here());
  continue_if(condition, otherwise.label, odds);
}

}  // namespace pj
