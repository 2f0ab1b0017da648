// Turns a grammar into a recursive-descent matcher: one function for the start, and one for each
// rule that was not inlined. A part is emitted with a block to go to on success and one for
// failure. Backtracking costs nothing, since the position to go back to is still an SSA value.
//
// Steps are counted as the reference matcher counts them. A row that runs out of them, or of the
// stack allowed here, is handed to that matcher, which gives the answer or words the row error.
#include "codegen/grammar/grammar.hpp"

#include <llvm/IR/Function.h>
#include <llvm/IR/Module.h>

#include <algorithm>
#include <cstddef>

#include "codegen/grammar/text_reader.hpp"
#include "engine/ir/grammar.hpp"
#include "engine/matchers/grammar/events.hpp"
#include "engine/matchers/grammar/object.hpp"
#include "engine/matchers/operations.h"

namespace pj::grammar {
namespace {

constexpr int64_t stack_allowance = int64_t{48} << 10;
constexpr int64_t least_frame_bytes = 16;
static_assert(stack_allowance / least_frame_bytes < max_call_depth,
              "the stack runs out first, so that depth needs no counting");

// What a rule returns in place of a position.
constexpr int64_t no_match = -1;
constexpr int64_t gave_up = -2;

// The words that a row's functions share. Where there is one function they become registers.
enum Slot : uint8_t { Context, Site, StepsLeft, StackEnd, Events, Capacity, EventCount, SlotCount };

class GrammarEmitter {
 public:
  GrammarEmitter(llvm::Module& module, const Grammar& grammar, bool extracts, const Target& target)
      : module_(module),
        grammar_(grammar),
        extracts_(extracts),
        ir_(module),
        reader_(module, ir_, grammar, target) {
    reader_.site = [this] { return load(Site); };
    for (const Part& part : grammar.parts) {
      may_log_.push_back((part.kind == Kind::Call && logs_any()) ||
                         (part.kind == Kind::Property && logs(grammar.properties[part.index])) ||
                         std::ranges::any_of(
                             part.children, [&](PartId child) -> bool { return may_log_[child]; }));
    }
  }

  llvm::Function* emit() {
    llvm::Type* pointer = ir_.getPtrTy();
    llvm::Type* word = ir_.getInt64Ty();
    for (size_t index = 0; index < grammar_.rules.size(); ++index) {
      rules_.push_back(declare("rule", word, {pointer, pointer, word, word, word}));
    }
    llvm::Function* entry = declare(extracts_ ? "capture" : "parses", ir_.getInt1Ty(),
                                    {pointer, pointer, pointer, pointer});
    entry->addRetAttr(llvm::Attribute::ZExt);
    emit_entry(entry);
    for (size_t index = 0; index < rules_.size(); ++index) {
      emit_rule(rules_[index], grammar_.rules[index].body);
    }
    return entry;
  }

 private:
  using Join = Flow::Join;

  // A part whose code is still to be written, which keeps the emitter from recursing.
  struct Task {
    PartId part;
    BasicBlock* block;
    Value* position;
    Join matched;
    BasicBlock* failed;
  };

  [[nodiscard]] bool logs(const Property& property) const { return extracts_ || property.checked; }
  [[nodiscard]] bool logs_any() const { return extracts_ || grammar_.checked; }

  llvm::Function* declare(const char* name, llvm::Type* result,
                          llvm::ArrayRef<llvm::Type*> parameters) {
    return llvm::Function::Create(llvm::FunctionType::get(result, parameters, false),
                                  llvm::Function::InternalLinkage, name, module_);
  }

  Value* field(Value* base, size_t offset) { return ir_.CreatePtrAdd(base, ir_.getInt64(offset)); }
  Value* load_word(Value* base, size_t offset) {
    return ir_.CreateLoad(ir_.getInt64Ty(), field(base, offset));
  }
  Value* load_pointer(Value* base, size_t offset) {
    return ir_.CreateLoad(ir_.getPtrTy(), field(base, offset));
  }
  Value* load(Slot slot) {
    const size_t offset = slot * sizeof(int64_t);
    return slot == Context || slot == Site || slot == Events ? load_pointer(state_, offset)
                                                             : load_word(state_, offset);
  }
  void store(Slot slot, Value* value) {
    ir_.CreateStore(value, field(state_, slot * sizeof(int64_t)));
  }
  Value* stack_pointer() { return ir_.CreatePtrToInt(ir_.CreateStackSave(), ir_.getInt64Ty()); }

  template <typename Function>
  void return_call(const char* name, Function* function, llvm::ArrayRef<Value*> arguments) {
    llvm::CallInst* call = ir_.call(name, function, ir_.getInt1Ty(), arguments);
    call->addRetAttr(llvm::Attribute::ZExt);
    ir_.CreateRet(call);
  }

  void return_value(Value* result, pj_kind kind, int64_t integer) {
    ir_.CreateStore(ir_.getInt32(kind), field(result, offsetof(pj_value, kind)));
    ir_.CreateStore(ir_.getInt64(integer), field(result, offsetof(pj_value, as)));
    ir_.CreateRet(ir_.getTrue());
  }

  void open_state(Value* context, Value* site) {
    state_ = ir_.CreateAlloca(llvm::ArrayType::get(ir_.getInt64Ty(), SlotCount));
    store(Context, context);
    store(Site, site);
    if (grammar_.metered) {
      Value* steps = ir_.CreateBinaryIntrinsic(
          llvm::Intrinsic::umin, load_word(context, offsetof(pj_context, limits.grammar_steps)),
          ir_.getInt64(max_grammar_steps));
      store(StepsLeft, ir_.CreateAdd(steps, ir_.CreateMul(reader_.text.size,
                                                          ir_.getInt64(allowed_steps_per_byte))));
    }
    if (!rules_.empty()) store(StackEnd, ir_.plus(stack_pointer(), -stack_allowance));
    if (logs_any()) {
      store(EventCount, ir_.getInt64(0));
      make_room(ir_.getInt64(0));
    }
  }

  void emit_entry(llvm::Function* function) {
    ir_.SetInsertPoint(BasicBlock::Create(ir_.getContext(), "entry", function));
    std::vector<Value*> arguments;
    for (llvm::Argument& argument : function->args()) arguments.push_back(&argument);
    Value* result = arguments[3];
    Value* subject = load_pointer(arguments[2], 0);
    Value* data = load_pointer(subject, offsetof(pj_value, as.text.data));
    reader_.open(data, load_word(subject, offsetof(pj_value, as.text.size)));
    open_state(arguments[0], arguments[1]);
    const Join matched = ir_.join("matched");
    BasicBlock* failed = ir_.block("failed");
    give_up_ = ir_.block("give_up");
    attempt(grammar_.start, ir_.getInt64(0), matched, failed);
    finish_tasks();

    ir_.SetInsertPoint(give_up_);
    return_call(extracts_ ? "pj_capture" : "pj_parses", extracts_ ? pj_capture : pj_parses,
                arguments);

    ir_.SetInsertPoint(failed);
    check_steps();
    return_value(result, extracts_ ? PJ_NULL : PJ_BOOLEAN, 0);

    ir_.require(ir_.CreateICmpEQ(ir_.resume(matched), reader_.text.size), failed);
    check_steps();
    if (logs_any()) {
      arguments.push_back(load(EventCount));
      return_call(extracts_ ? "pj_build_object" : "pj_check_object",
                  extracts_ ? build_object : check_object, arguments);
    } else {
      return_value(result, PJ_BOOLEAN, 1);
    }
  }

  // int64_t rule(state, data, size, last_vector, position)
  void emit_rule(llvm::Function* function, PartId body) {
    ir_.SetInsertPoint(BasicBlock::Create(ir_.getContext(), "entry", function));
    state_ = function->getArg(0);
    reader_.text = {function->getArg(1), function->getArg(2), function->getArg(3)};
    const Join returned = ir_.join("return");
    BasicBlock* failed = ir_.block("failed");
    give_up_ = ir_.block("give_up");
    ir_.require(ir_.CreateICmpUGT(stack_pointer(), load(StackEnd)), give_up_, true);
    check_steps();
    enter(body, function->getArg(4), returned, failed);
    finish_tasks();
    ir_.SetInsertPoint(failed);
    ir_.jump(returned, ir_.getInt64(no_match));
    ir_.SetInsertPoint(give_up_);
    ir_.jump(returned, ir_.getInt64(gave_up));
    ir_.CreateRet(ir_.resume(returned));
  }

  void finish_tasks() {
    while (!tasks_.empty()) {
      const Task task = tasks_.back();
      tasks_.pop_back();
      ir_.SetInsertPoint(task.block);
      emit_part(task);
    }
  }

  // Leaves the rest of the current block to the part.
  void enter(PartId part, Value* position, const Join& matched, BasicBlock* failed) {
    tasks_.push_back({part, ir_.GetInsertBlock(), position, matched, failed});
  }

  void begin_attempt(PartId id, Value* position, BasicBlock* failed) {
    const Part& part = grammar_.parts[id];
    if (!part.nullable) reader_.require_start(part.first, position, failed);
    if (grammar_.metered) charge(ir_.getInt64(part.steps));
  }

  // The same as `enter`, but on failure the log is as it was.
  void attempt(PartId part, Value* position, const Join& matched, BasicBlock* failed) {
    begin_attempt(part, position, failed);
    if (!may_log_[part]) return enter(part, position, matched, failed);
    Value* events = load(EventCount);
    BasicBlock* undo = ir_.block("undo");
    enter(part, position, matched, undo);
    ir_.SetInsertPoint(undo);
    store(EventCount, events);
    ir_.CreateBr(failed);
  }

  void charge(Value* steps) { store(StepsLeft, ir_.CreateSub(load(StepsLeft), steps)); }

  // Steps only ever run down, so it is enough to look in each round and call, and at the end.
  void check_steps() {
    if (grammar_.metered) ir_.require(ir_.CreateIsNotNeg(load(StepsLeft)), give_up_, true);
  }

  void make_room(Value* count) {
    Value* log =
        ir_.call("pj_log_with_room", log_with_room, ir_.getPtrTy(), {load(Context), count});
    store(Events, load_pointer(log, offsetof(Log, events)));
    store(Capacity, load_word(log, offsetof(Log, capacity)));
  }

  void log(int64_t property, Value* begin = nullptr, Value* end = nullptr) {
    Value* count = load(EventCount);
    BasicBlock* full = ir_.block("log_full");
    ir_.require(ir_.CreateICmpULT(count, load(Capacity)), full, true);
    BasicBlock* append = ir_.block("log");
    ir_.CreateBr(append);
    ir_.SetInsertPoint(full);
    make_room(count);
    ir_.CreateBr(append);

    ir_.SetInsertPoint(append);
    Value* offset = ir_.CreateMul(count, ir_.getInt64(sizeof(Event)));
    Value* event = ir_.CreatePtrAdd(load(Events), offset);
    ir_.CreateStore(ir_.getInt64(property), field(event, offsetof(Event, property)));
    if (begin != nullptr) {
      ir_.CreateStore(begin, field(event, offsetof(Event, begin)));
      ir_.CreateStore(end, field(event, offsetof(Event, end)));
    }
    store(EventCount, ir_.plus(count, 1));
  }

  void emit_part(const Task& task) {
    const Part& part = grammar_.parts[task.part];
    if (reader_.width(task.part) > 0) {
      return ir_.jump(task.matched, reader_.fixed({&task.part, 1}, task.position, task.failed));
    }
    switch (part.kind) {
      case Kind::Run:
        return emit_run(part, task);
      case Kind::Sequence:
        return emit_sequence(part, task);
      case Kind::Choice:
        return emit_choice(part, task);
      case Kind::Repeat:
        return emit_repeat(part, task);
      case Kind::Except:
        return emit_except(part, task);
      case Kind::Property:
        return emit_property(part, task);
      case Kind::Call:
        return emit_call(part, task);
      default:
        return ir_.jump(task.matched, reader_.character(part, task.position, task.failed));
    }
  }

  void emit_run(const Part& part, const Task& task) {
    Value* end = reader_.scan(part, task.position);
    Value* length = ir_.CreateSub(end, task.position);
    if (grammar_.metered) charge(ir_.CreateUDiv(length, ir_.getInt64(run_bytes_per_step)));
    if (part.min > 0) ir_.require(ir_.CreateICmpUGE(length, ir_.getInt64(part.min)), task.failed);
    ir_.jump(task.matched, end);
  }

  void emit_sequence(const Part& part, const Task& task) {
    Value* position = task.position;
    for (auto item = part.children.begin(); item != part.children.end();) {
      const auto fixed_end = std::find_if(item, part.children.end(),
                                          [&](PartId id) { return reader_.width(id) == 0; });
      if (fixed_end != item) {
        position = reader_.fixed({item, fixed_end}, position, task.failed);
        item = fixed_end;
      } else {
        const Join next = ir_.join("next");
        enter(*item++, position, next, task.failed);
        position = ir_.resume(next);
      }
    }
    ir_.jump(task.matched, position);
  }

  void emit_choice(const Part& part, const Task& task) {
    for (const PartId alternative : part.children) {
      BasicBlock* next = ir_.block("or");
      attempt(alternative, task.position, task.matched, next);
      ir_.SetInsertPoint(next);
    }
    ir_.CreateBr(task.failed);
  }

  void emit_repeat(const Part& part, const Task& task) {
    const PartId body = part.children[0];
    BasicBlock* before = ir_.GetInsertBlock();
    const Join loop = ir_.join("loop");
    const Join round_done = ir_.join("round");
    BasicBlock* stopped = ir_.block("loop_stopped");
    ir_.jump(loop, task.position);

    Value* position = ir_.resume(loop);
    llvm::PHINode* rounds = ir_.CreatePHI(ir_.getInt64Ty(), 2, "rounds");
    rounds->addIncoming(ir_.getInt64(0), before);
    Value* has_enough =
        part.min == 0 ? ir_.getTrue() : ir_.CreateICmpUGE(rounds, ir_.getInt64(part.min));
    Value* events = may_log_[body] ? load(EventCount) : nullptr;
    check_steps();
    begin_attempt(body, position, stopped);
    enter(body, position, round_done, stopped);

    Value* end = ir_.resume(round_done);
    Value* next_round = ir_.plus(rounds, 1);
    if (part.max != unbounded) {
      ir_.require(ir_.CreateICmpNE(next_round, ir_.getInt64(part.max)), task.matched, end);
    } else if (grammar_.parts[body].nullable) {
      ir_.require(ir_.CreateOr(ir_.CreateICmpNE(end, position), ir_.CreateNot(has_enough)),
                  stopped);
    }
    rounds->addIncoming(next_round, ir_.GetInsertBlock());
    ir_.jump(loop, end);

    ir_.SetInsertPoint(stopped);
    if (events != nullptr) store(EventCount, events);
    ir_.require(has_enough, task.failed);
    ir_.jump(task.matched, position);
  }

  void emit_except(const Part& part, const Task& task) {
    const Join present = ir_.join("present");
    BasicBlock* absent = ir_.block("absent");
    reader_.require_bytes(task.position, 1, task.failed);
    attempt(part.children[0], task.position, present, absent);
    ir_.resume(present);
    ir_.CreateBr(task.failed);
    ir_.SetInsertPoint(absent);
    ir_.jump(task.matched, reader_.character(part, task.position, task.failed));
  }

  void emit_property(const Part& part, const Task& task) {
    const Property& property = grammar_.properties[part.index];
    const bool is_object = property.form == Form::Object;
    if (logs(property) && is_object) log(part.index);
    const Join captured = ir_.join("captured");
    enter(part.children[0], task.position, captured, task.failed);

    Value* end = ir_.resume(captured);
    if (grammar_.metered) {
      Value* length = property.keeps_text() ? ir_.CreateSub(end, task.position) : ir_.getInt64(0);
      charge(ir_.plus(length, grammar_.steps_to_capture(property)));
    }
    if (logs(property)) log(is_object ? end_of_object : part.index, task.position, end);
    ir_.jump(task.matched, end);
  }

  void emit_call(const Part& part, const Task& task) {
    begin_attempt(grammar_.rules[part.index].body, task.position, task.failed);
    const Text& text = reader_.text;
    Value* end = ir_.CreateCall(rules_[part.index],
                                {state_, text.data, text.size, text.last_vector, task.position});
    BasicBlock* ended = ir_.block("no_match");
    ir_.require(ir_.CreateIsNotNeg(end), ended);
    ir_.jump(task.matched, end);
    ir_.SetInsertPoint(ended);
    ir_.require(ir_.CreateICmpEQ(end, ir_.getInt64(no_match)), give_up_, true);
    ir_.CreateBr(task.failed);
  }

  llvm::Module& module_;
  const Grammar& grammar_;
  bool extracts_;
  Flow ir_;
  TextReader reader_;
  std::vector<bool> may_log_;
  std::vector<llvm::Function*> rules_;

  // Of the function being written.
  Value* state_ = nullptr;
  BasicBlock* give_up_ = nullptr;
  std::vector<Task> tasks_;
};

}  // namespace
}  // namespace pj::grammar

llvm::Function* pj::emit_grammar(llvm::Module& module, Node node, const Target& target) {
  const grammar::Grammar& rules = grammar::grammar_of(&node->site);
  if (grammar::code_size(rules) > grammar::max_code_size) return nullptr;
  return grammar::GrammarEmitter(module, rules, node->op == Op::Capture, target).emit();
}
