// Each node has a pj_value on the stack, which LLVM keeps in registers unless the runtime sees it.
// A node with several users is emitted once, as a subroutine behind a flag that says it has run.
#include "codegen/row/row_function.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "codegen/emit/context.hpp"
#include "codegen/emit/emitter.hpp"
#include "codegen/emit/relation.hpp"
#include "codegen/grammar/grammar.hpp"
#include "codegen/row/inline_vector_test.hpp"
#include "runtime/nested/nested.h"

namespace pj {
namespace {

// A pj_value in memory. `base` is from the function's entry, so it can be used anywhere.
struct Slot {
  Val base;
  size_t offset = 0;

  [[nodiscard]] Val address(size_t member = 0) const { return base + (offset + member); }
  [[nodiscard]] Val kind() const { return address().load(i32); }
  [[nodiscard]] Val payload(ValueType type = i64) const {
    return address(offsetof(pj_value, as)).load(type);
  }
  [[nodiscard]] Val is_null() const { return kind() == int{PJ_NULL}; }

  void set_kind(pj_kind kind) const { address().store(base.emitter().constant(i32, kind)); }

  void set_boolean(Val truth) const {
    set_kind(PJ_BOOLEAN);
    address(offsetof(pj_value, as)).store(truth.unsigned_to(i64));
  }

  void copy(Slot from) const {
    address().store(from.kind());
    address(offsetof(pj_value, scale)).store(from.address(offsetof(pj_value, scale)).load(i32));
    for (size_t at = offsetof(pj_value, as); at < sizeof(pj_value); at += sizeof(int64_t)) {
      address(at).store(from.address(at).load(i64));
    }
  }
};

bool holds_integer(Type type) {
  return type == Type::Int || type == Type::Long || type == Type::Boolean ||
         type == Type::DateTime || type == Type::TimeSpan;
}

class RowEmitter {
 public:
  RowEmitter(Module& module, const std::string& name, const RowFunctionPlan& plan,
             const Options& options)
      : module_(module),
        name_(name),
        plan_(plan),
        options_(options),
        code_(module, name, i1, {pointer, pointer, pointer, pointer}) {}

  Emitter& emit(Node root) {
    // Keeping the values of a large function in registers takes LLVM quadratic time.
    constexpr size_t most_optimized_nodes = 200;
    if (reachable({root}).size() > most_optimized_nodes) code_.compile_quickly();
    for (const Node node : find_shared(root)) {
      shared_.emplace(node, Shared{Variable(code_.constant(i1, 0)), Variable(code_.constant(i1, 0)),
                                   Variable(code_.constant(i32, 0))});
    }
    if (std::ranges::any_of(reachable({root}), is_row_field)) {
      row_values_ =
          (Slot{code_.parameter(2)}.payload(pointer) + offsetof(pj_row, values)).load(pointer);
    }
    failed_ = code_.label();
    hides_errors_ = std::ranges::any_of(reachable({root}), &NodeData::is_unordered);
    Slot{code_.parameter(3)}.copy(value(root));
    code_.finish(code_.constant(i1, 1));
    for (const Node node : subroutines_) {
      const Shared& shared = shared_.at(node);
      code_.place(shared.exit);
      code_.jump_by_index(shared.caller.get(), shared.callers);
    }
    code_.place(failed_);
    code_.finish(code_.constant(i1, 0));
    return code_;
  }

 private:
  struct Shared {
    Variable has_run;
    Variable has_failed;
    Variable caller;
    Label entry = nullptr;
    Label exit = nullptr;
    std::vector<Label> callers{};
  };

  static std::vector<Node> find_shared(Node root) {
    std::unordered_map<Node, int> users;
    std::vector<Node> shared;
    for (const Node node : reachable({root})) {
      for (const Node argument : node->arguments) {
        if (++users[argument] == 2 && argument->op > Op::Subject) shared.push_back(argument);
      }
    }
    return shared;
  }

  Val site(Node node) { return code_.parameter(1) + node->id * sizeof(pj_site); }

  Slot slot(Node node) {
    Val& address = slots_[node];
    if (!address) address = code_.stack(sizeof(pj_value));
    return {address};
  }

  Slot value(Node node) {
    if (node->op == Op::Constant)
      return {code_.parameter(1), node->id * sizeof(pj_site) + offsetof(pj_site, constant)};
    if (node->op == Op::Subject) return {code_.parameter(2)};
    if (is_row_field(node)) return {row_values_, node->site.option * sizeof(pj_value)};
    if (available_.contains(node)) return slot(node);
    if (shared_.contains(node)) {
      call_subroutine(node);
    } else {
      compute(node);
    }
    available_.insert(node);
    return slot(node);
  }

  // A field of a pj_row, which has no Arrow layout.
  static bool is_row_field(Node node) {
    return node->op == Op::Child && (*node)[0]->field->encoding.layout == PJ_LAYOUT_NULL;
  }

  void call_subroutine(Node node) {
    Shared& shared = shared_.at(node);
    const bool is_first = shared.entry == nullptr;
    if (is_first) {
      shared.entry = code_.label();
      shared.exit = code_.label();
      subroutines_.push_back(node);
    }
    const Label after = code_.label();
    shared.caller.set(code_.constant(i32, std::ssize(shared.callers)));
    shared.callers.push_back(after);
    code_.branch(shared.has_run.get(), after, shared.entry);
    if (is_first) {
      code_.place(shared.entry);
      const std::unordered_set<Node> outside = std::exchange(available_, {});
      catching(hides_errors_ && node->can_fail, shared.has_failed, [&] { compute(node); });
      available_ = outside;
      shared.has_run.set(code_.constant(i1, 1));
      code_.jump(shared.exit);
    }
    code_.place(after);
    if (hides_errors_ && node->can_fail) code_.continue_if(~shared.has_failed.get(), failed_);
  }

  // If it `catches`, a row error in the body only sets the variable.
  void catching(bool catches, const Variable& has_failed, const std::function<void()>& body) {
    if (!catches) return body();
    const Label outer = std::exchange(failed_, code_.label());
    const Label after = code_.label();
    conditionally(body);
    code_.jump(after);
    code_.place(std::exchange(failed_, outer));
    has_failed.set(code_.constant(i1, 1));
    code_.jump(after);
    code_.place(after);
  }

  // Code that not every row reaches leaves no node available after it.
  void conditionally(const std::function<void()>& body) {
    const std::unordered_set<Node> before = available_;
    body();
    available_ = before;
  }

  void either(Val condition, const std::function<void()>& yes, const std::function<void()>& no) {
    const Label if_yes = code_.label();
    const Label if_no = code_.label();
    const Label after = code_.label();
    code_.branch(condition, if_yes, if_no);
    for (const auto& [label, body] : {std::pair{if_yes, &yes}, std::pair{if_no, &no}}) {
      code_.place(label);
      conditionally(*body);
      code_.jump(after);
    }
    code_.place(after);
  }

  // Whether a boolean is not null and is `truth`. A null's payload may never have been written.
  static Val is(Slot boolean, Node node, bool truth) {
    const Val matches = truth ? boolean.payload() != 0 : boolean.payload() == 0;
    if (!node->can_be_null && node->type == Type::Boolean) return matches;
    return select(boolean.kind() == int{PJ_BOOLEAN}, matches, 0);
  }

  void compute(Node node) {
    const auto found = std::ranges::find(plan_.inline_tests, node, &InlineVectorTest::test);
    if (found == plan_.inline_tests.end()) return compute_plainly(node);
    const Slot leaf = value(found->leaf);
    const Slot result = slot(node);
    const Label undecided = code_.label();
    const Label after = code_.label();
    code_.continue_if(leaf.kind() == int{PJ_TEXT}, undecided);
    const Val size = leaf.address(offsetof(pj_value, as) + offsetof(pj_text, size)).load(i64);
    const Decision decision =
        emit_inline_vector_test(*found, leaf.payload(pointer), size, undecided, options_);
    result.set_boolean(decision.truth);
    result.address().store(select(decision.is_null, code_.constant(i32, PJ_NULL), int{PJ_BOOLEAN}));
    code_.jump(after);
    code_.place(undecided);
    count_left_by_inline(code_.parameter(0));
    conditionally([&] { compute_plainly(node); });
    code_.jump(after);
    code_.place(after);
  }

  void compute_plainly(Node node) {
    const Slot result = slot(node);
    switch (node->op) {
      case Op::And:
      case Op::Or:
        junction(node, result);
        break;
      case Op::If:
        either(
            is(value((*node)[0]), (*node)[0], true), [&] { result.copy(value((*node)[1])); },
            [&] { result.copy(value((*node)[2])); });
        break;
      case Op::Then:
        value((*node)[0]);
        result.copy(value((*node)[1]));
        break;
      case Op::AnyItem:
        any_item(node, result);
        break;
      case Op::IsNull:
        result.set_boolean(value((*node)[0]).is_null());
        break;
      case Op::IsTrue:
        result.set_boolean(is(value((*node)[0]), (*node)[0], true));
        break;
      default:
        call(node, result);
    }
  }

  void junction(Node node, Slot result) {
    const bool decisive = node->op == Op::Or;
    const Variable saw_null(code_.constant(i1, 0));
    const Label decided = code_.label();
    const Label after = code_.label();
    const Variable saw_error(code_.constant(i1, 0));
    if (!node->is_unordered()) value((*node)[0]);
    conditionally([&] {
      for (const Node term : node->arguments) {
        catching(node->is_unordered() && term->can_fail, saw_error, [&] {
          const Slot truth = value(term);
          code_.continue_if(~is(truth, term, decisive), decided);
          if (term->can_be_null) saw_null.set(saw_null.get() | truth.is_null());
        });
      }
    });
    if (node->is_unordered()) code_.continue_if(~saw_error.get(), failed_);
    result.set_boolean(code_.constant(i1, decisive ? 0 : 1));
    if (node->can_be_null) code_.when(saw_null.get(), [&] { result.set_kind(PJ_NULL); });
    code_.jump(after);
    code_.place(decided);
    result.set_boolean(code_.constant(i1, decisive ? 1 : 0));
    code_.jump(after);
    code_.place(after);
  }

  void any_item(Node node, Slot result) {
    RowEmitter inner(module_, name_ + ".item" + std::to_string(node->id), plan_, options_);
    const Emitter& test = inner.emit((*node)[1]);
    test.make_internal();
    const Val cursor = code_.stack(sizeof(pj_cursor));
    const Val item = code_.stack(sizeof(pj_value));
    const Slot passes{code_.stack(sizeof(pj_value))};
    const Label after = code_.label();
    code_.call("pj_list_open", pj_list_open, {value((*node)[0]).address(), cursor});
    result.set_boolean(code_.constant(i1, 0));
    code_.repeat([&] {
      code_.continue_if(code_.call("pj_list_next", pj_list_next, {cursor, item}), after);
      code_.continue_if(
          code_.call(test, {code_.parameter(0), code_.parameter(1), item, passes.address()}),
          failed_);
      return ~is(passes, (*node)[1], true);
    });
    result.set_boolean(code_.constant(i1, 1));
    code_.jump(after);
    code_.place(after);
  }

  void call(Node node, Slot result) {
    std::vector<Slot> arguments;
    arguments.reserve(node->arguments.size());
    Val saw_null;
    for (const Node argument : node->arguments) arguments.push_back(value(argument));
    for (size_t i = 0; i < arguments.size() && operation(node->op).nulls == NullRule::Propagate;
         i++) {
      if (!(*node)[i]->can_be_null) continue;
      saw_null = saw_null ? saw_null | arguments[i].is_null() : arguments[i].is_null();
    }
    const auto on_values = [&] {
      if (node->op == Op::Not) return result.set_boolean(arguments[0].payload() == 0);
      if (!inline_call(node, arguments, result)) call_runtime(node, arguments, result);
    };
    if (saw_null) {
      either(saw_null, [&] { result.set_kind(PJ_NULL); }, on_values);
    } else {
      on_values();
    }
  }

  // The operations that cost less than a call.
  bool inline_call(Node node, const std::vector<Slot>& arguments, Slot result) {
    if (node->op == Op::ToText) {
      either(
          arguments[0].kind() == int{PJ_TEXT}, [&] { result.copy(arguments[0]); },
          [&] { call_runtime(node, arguments, result); });
      return true;
    }
    if (node->op != Op::Compare) return false;
    const Type left = (*node)[0]->type;
    const Type right = (*node)[1]->type;
    const bool are_integers = holds_integer(left) && holds_integer(right) &&
                              (left == right || (is_number(left) && is_number(right)));
    if (!are_integers && (left != Type::Double || right != Type::Double)) return false;
    const ValueType type = are_integers ? i64 : f64;
    result.set_boolean(
        holds(arguments[0].payload(type), node->site.option, arguments[1].payload(type)));
    return true;
  }

  void call_runtime(Node node, const std::vector<Slot>& arguments, Slot result) {
    const Val list = code_.stack(std::max<size_t>(1, arguments.size()) * sizeof(void*));
    for (size_t i = 0; i < arguments.size(); i++)
      (list + i * sizeof(void*)).store(arguments[i].address());
    const std::array passed{code_.parameter(0), site(node), list, result.address()};
    const Operation& row = operation(node->op);
    Val succeeded;
    if (std::ranges::count(plan_.grammars, node) > 0) {
      succeeded =
          code_.call(*emit_grammar(module_, node, options_), {passed.begin(), passed.end()});
    } else {
      succeeded = code_.call(row.symbol, row.function, passed);
    }
    if (row.failure == Failure::Sometimes) code_.continue_if(succeeded, failed_);
  }

  Module& module_;
  std::string name_;
  const RowFunctionPlan& plan_;
  const Options& options_;
  Emitter code_;
  Label failed_ = nullptr;  // where a row error leads from the code being written
  bool hides_errors_ = false;
  Val row_values_;
  std::unordered_map<Node, Val> slots_;
  std::unordered_map<Node, Shared> shared_;
  std::vector<Node> subroutines_;
  std::unordered_set<Node> available_;  // computed on every path to the code being written
};

}  // namespace

void emit_row_function(Module& module, const std::string& name, const RowFunctionPlan& plan,
                       const Options& options) {
  RowEmitter(module, name, plan, options).emit(plan.expression);
}

}  // namespace pj
