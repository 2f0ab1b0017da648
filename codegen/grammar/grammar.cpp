// Turns a grammar into a recursive-descent matcher: one function for the start, and one for each
// rule that was not inlined. A part is emitted with a block to go to on success and one for
// failure. Backtracking costs nothing, since the position to go back to is still an SSA value.
//
// Steps are counted as the reference matcher counts them. A row that runs out of them, or of the
// stack allowed here, is handed to that matcher, which gives the answer or words the row error.
#include "codegen/grammar/grammar.hpp"

#include <algorithm>
#include <cstddef>
#include <deque>

#include "codegen/emit/context.hpp"
#include "codegen/grammar/text_reader.hpp"
#include "engine/ir/grammar.hpp"
#include "engine/matchers/grammar/events.hpp"
#include "engine/matchers/grammar/matcher.hpp"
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

// What a row's functions share. Where there is one function these become registers.
struct Shared {
  pj_context* context;
  const pj_site* site;
  int64_t steps_left;
  int64_t stack_end;
  Log log;
  int64_t event_count;
};

// The functions of one grammar, and what each needs to know of it.
struct Functions {
  Functions(const Grammar& grammar, bool extracts) : grammar(grammar), extracts(extracts) {
    for (const Part& part : grammar.parts) {
      may_log.push_back(
          (part.kind == Kind::Call && logs_any()) ||
          (part.kind == Kind::Property && logs(grammar.properties[part.index])) ||
          std::ranges::any_of(part.children, [&](PartId child) -> bool { return may_log[child]; }));
    }
  }

  [[nodiscard]] bool logs(const Property& property) const { return extracts || property.checked; }
  [[nodiscard]] bool logs_any() const { return extracts || grammar.checked; }

  const Grammar& grammar;
  bool extracts;
  std::vector<bool> may_log;  // for each part
  std::deque<Emitter> rules;
};

// Writes one of the functions.
class MatcherEmitter {
 public:
  MatcherEmitter(const Functions& functions, Val shared, Text text)
      : code_(shared.emitter()),
        functions_(functions),
        grammar_(functions.grammar),
        shared_(shared),
        text_(text),
        reader_(grammar_, text, shared + offsetof(Shared, site)),
        steps_left_(shared + offsetof(Shared, steps_left)),
        event_count_(shared + offsetof(Shared, event_count)),
        give_up_(code_.label()) {}

  // A pj_function.
  void emit_start() {
    const std::array arguments{code_.parameter(0), code_.parameter(1), code_.parameter(2),
                               code_.parameter(3)};
    const auto [context, site, values, result] = arguments;
    const bool extracts = functions_.extracts;
    begin_row(context, site);
    const Join matched = code_.join(i64);
    const Label failed = code_.label();
    attempt(grammar_.start, code_.constant(i64, 0), matched, failed);
    finish_tasks();

    code_.resume(give_up_);
    count_left_by_inline(context);
    code_.finish(extracts ? code_.call("pj_capture", pj_capture, arguments)
                          : code_.call("pj_parses", pj_parses, arguments));

    code_.resume(failed);
    check_steps();
    finish_with(result, extracts ? PJ_NULL : PJ_BOOLEAN, 0);

    code_.continue_if(code_.resume(matched) == text_.size, failed);
    check_steps();
    if (!functions_.logs_any()) return finish_with(result, PJ_BOOLEAN, 1);
    code_.finish(code_.call(extracts ? "pj_build_object" : "pj_check_object",
                            extracts ? build_object : check_object,
                            {context, site, values, result, event_count_.load(i64)}));
  }

  void emit_rule(PartId body, Val position) {
    const Join returned = code_.join(i64);
    const Label failed = code_.label();
    const Val stack_end = (shared_ + offsetof(Shared, stack_end)).load(i64);
    code_.continue_if(below(stack_end, code_.stack_pointer()), give_up_, Odds::NearlyAlways);
    check_steps();
    enter(body, position, returned, failed);
    finish_tasks();
    code_.resume(failed);
    code_.jump(returned, code_.constant(i64, no_match));
    code_.resume(give_up_);
    code_.jump(returned, code_.constant(i64, gave_up));
    code_.finish(code_.resume(returned));
  }

 private:
  // A part whose code is still to be written, which keeps the emitter from recursing.
  struct Task {
    PartId part;
    Label block;
    Val position;
    Join matched;
    Label failed;
  };

  void begin_row(Val context, Val site) {
    (shared_ + offsetof(Shared, context)).store(context);
    (shared_ + offsetof(Shared, site)).store(site);
    if (grammar_.metered) {
      const Val steps = (context + offsetof(pj_context, limits.grammar_steps)).load(i64);
      steps_left_.store(select(below(steps, max_grammar_steps), steps, max_grammar_steps) +
                        text_.size * allowed_steps_per_byte);
    }
    if (!functions_.rules.empty())
      (shared_ + offsetof(Shared, stack_end)).store(code_.stack_pointer() - stack_allowance);
    if (functions_.logs_any()) {
      event_count_.store(code_.constant(i64, 0));
      make_room(code_.constant(i64, 0));
    }
  }

  void finish_with(Val result, pj_kind kind, int64_t integer) {
    (result + offsetof(pj_value, kind)).store(code_.constant(i32, kind));
    (result + offsetof(pj_value, as)).store(code_.constant(i64, integer));
    code_.finish(code_.constant(i1, 1));
  }

  void finish_tasks() {
    while (!tasks_.empty()) {
      const Task task = tasks_.back();
      tasks_.pop_back();
      code_.resume(task.block);
      emit_part(task);
    }
  }

  // Leaves the rest of the current block to the part.
  void enter(PartId part, Val position, Join matched, Label failed) {
    tasks_.push_back({part, code_.here(), position, matched, failed});
  }

  void begin_attempt(PartId id, Val position, Label failed) {
    const Part& part = grammar_.parts[id];
    if (!part.nullable) reader_.require_start(part.first, position, failed);
    charge(part.steps);
  }

  // The same as `enter`, but on failure the log is as it was.
  void attempt(PartId part, Val position, Join matched, Label failed) {
    begin_attempt(part, position, failed);
    if (!functions_.may_log[part]) return enter(part, position, matched, failed);
    const Val events = event_count_.load(i64);
    const Label undo = code_.label();
    enter(part, position, matched, undo);
    code_.resume(undo);
    event_count_.store(events);
    code_.jump(failed);
  }

  void charge(Operand steps) {
    if (grammar_.metered) steps_left_.store(steps_left_.load(i64) - steps);
  }

  // Steps only ever run down, so it is enough to look in each round and call, and at the end.
  void check_steps() {
    if (grammar_.metered)
      code_.continue_if(steps_left_.load(i64) > -1, give_up_, Odds::NearlyAlways);
  }

  void make_room(Val count) {
    const Val context = (shared_ + offsetof(Shared, context)).load(pointer);
    const Val log = code_.call("pj_log_with_room", log_with_room, {context, count});
    (shared_ + offsetof(Shared, log.events)).store((log + offsetof(Log, events)).load(pointer));
    (shared_ + offsetof(Shared, log.capacity)).store((log + offsetof(Log, capacity)).load(i64));
  }

  void log(int64_t property, Val begin = {}, Val end = {}) {
    const Val count = event_count_.load(i64);
    const Label full = code_.label();
    const Label append = code_.label();
    code_.branch(below(count, (shared_ + offsetof(Shared, log.capacity)).load(i64)), append, full,
                 Odds::NearlyAlways);
    code_.resume(full);
    make_room(count);
    code_.jump(append);

    code_.resume(append);
    const Val event =
        (shared_ + offsetof(Shared, log.events)).load(pointer) + count * sizeof(Event);
    (event + offsetof(Event, property)).store(code_.constant(i64, property));
    if (begin) {
      (event + offsetof(Event, begin)).store(begin);
      (event + offsetof(Event, end)).store(end);
    }
    event_count_.store(count + 1);
  }

  void emit_part(const Task& task) {
    const Part& part = grammar_.parts[task.part];
    if (reader_.width(task.part) > 0) {
      return code_.jump(task.matched, reader_.fixed({&task.part, 1}, task.position, task.failed));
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
        return code_.jump(task.matched, reader_.character(part, task.position, task.failed));
    }
  }

  void emit_run(const Part& part, const Task& task) {
    const Val end = reader_.scan(part, task.position);
    const Val length = end - task.position;
    charge(unsigned_divide(length, run_bytes_per_step));
    if (part.min > 0) code_.continue_if(length >= part.min, task.failed);
    code_.jump(task.matched, end);
  }

  void emit_sequence(const Part& part, const Task& task) {
    Val position = task.position;
    for (auto item = part.children.begin(); item != part.children.end();) {
      const auto fixed_end = std::find_if(item, part.children.end(),
                                          [&](PartId id) { return reader_.width(id) == 0; });
      if (fixed_end != item) {
        position = reader_.fixed({item, fixed_end}, position, task.failed);
        item = fixed_end;
      } else {
        const Join next = code_.join(i64);
        enter(*item++, position, next, task.failed);
        position = code_.resume(next);
      }
    }
    code_.jump(task.matched, position);
  }

  void emit_choice(const Part& part, const Task& task) {
    for (const PartId alternative : part.children) {
      const Label next = code_.label();
      attempt(alternative, task.position, task.matched, next);
      code_.resume(next);
    }
    code_.jump(task.failed);
  }

  void emit_repeat(const Part& part, const Task& task) {
    const PartId body = part.children[0];
    const Variable rounds(code_.constant(i64, 0));
    const Join loop = code_.join(i64);
    const Join round_done = code_.join(i64);
    const Label stopped = code_.label();
    code_.jump(loop, task.position);

    const Val position = code_.resume(loop);
    const Val round = rounds.get();
    const Val has_enough = part.min == 0 ? code_.constant(i1, 1) : round >= part.min;
    const Val events = functions_.may_log[body] ? event_count_.load(i64) : Val();
    check_steps();
    begin_attempt(body, position, stopped);
    enter(body, position, round_done, stopped);

    const Val end = code_.resume(round_done);
    const Val next_round = round + 1;
    if (part.max != unbounded) {
      code_.continue_if(next_round != part.max, task.matched, end);
    } else if (grammar_.parts[body].nullable) {
      code_.continue_if((end != position) | ~has_enough, stopped);
    }
    rounds.set(next_round);
    code_.jump(loop, end);

    code_.resume(stopped);
    if (events) event_count_.store(events);
    code_.continue_if(has_enough, task.failed);
    code_.jump(task.matched, position);
  }

  void emit_except(const Part& part, const Task& task) {
    const Join present = code_.join(i64);
    const Label absent = code_.label();
    reader_.require_bytes(task.position, 1, task.failed);
    attempt(part.children[0], task.position, present, absent);
    code_.resume(present);
    code_.jump(task.failed);
    code_.resume(absent);
    code_.jump(task.matched, reader_.character(part, task.position, task.failed));
  }

  void emit_property(const Part& part, const Task& task) {
    const Property& property = grammar_.properties[part.index];
    const bool is_object = property.form == Form::Object;
    if (functions_.logs(property) && is_object) log(part.index);
    const Join captured = code_.join(i64);
    enter(part.children[0], task.position, captured, task.failed);

    const Val end = code_.resume(captured);
    const Val length = property.keeps_text() ? end - task.position : code_.constant(i64, 0);
    charge(length + grammar_.steps_to_capture(property));
    if (functions_.logs(property)) log(is_object ? end_of_object : part.index, task.position, end);
    code_.jump(task.matched, end);
  }

  void emit_call(const Part& part, const Task& task) {
    begin_attempt(grammar_.rules[part.index].body, task.position, task.failed);
    const Val end = code_.call(functions_.rules[part.index],
                               {shared_, text_.data, text_.size, text_.last_vector, task.position});
    const Label ended = code_.label();
    code_.continue_if(end > -1, ended);
    code_.jump(task.matched, end);
    code_.resume(ended);
    code_.branch(end == no_match, task.failed, give_up_, Odds::NearlyAlways);
  }

  Emitter& code_;
  const Functions& functions_;
  const Grammar& grammar_;
  Val shared_;
  Text text_;
  TextReader reader_;
  Val steps_left_;  // the addresses of two members of `shared_`
  Val event_count_;
  Label give_up_;
  std::vector<Task> tasks_;
};

std::unique_ptr<Emitter> emit_functions(Module& module, const Grammar& grammar, bool extracts,
                                        bool may_overread) {
  Functions functions(grammar, extracts);
  for (size_t i = 0; i < grammar.rules.size(); ++i) {
    // int64_t rule(shared, data, size, last_vector, position)
    functions.rules.emplace_back(module, "rule", i64, std::vector{pointer, pointer, i64, i64, i64})
        .make_internal();
  }
  for (size_t i = 0; i < grammar.rules.size(); ++i) {
    Emitter& code = functions.rules[i];
    MatcherEmitter(functions, code.parameter(0),
                   {code.parameter(1), code.parameter(2), code.parameter(3)})
        .emit_rule(grammar.rules[i].body, code.parameter(4));
  }
  auto start = std::make_unique<Emitter>(module, extracts ? "capture" : "parses", i1,
                                         std::vector(4, pointer));
  start->make_internal();
  const Val subject = start->parameter(2).load(pointer);
  const Val data = (subject + offsetof(pj_value, as.text.data)).load(pointer);
  const Text text =
      Text::at(data, (subject + offsetof(pj_value, as.text.size)).load(i64), may_overread);
  MatcherEmitter(functions, start->stack(sizeof(Shared)), text).emit_start();
  return start;
}

}  // namespace
}  // namespace pj::grammar

std::unique_ptr<pj::Emitter> pj::emit_grammar(Module& module, Node node, const Options& options) {
  return grammar::emit_functions(module, grammar::grammar_of(&node->site), node->op == Op::Capture,
                                 !options.has(PREDJIT_NO_OVERREAD));
}
