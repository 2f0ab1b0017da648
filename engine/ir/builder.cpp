#include "engine/ir/builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "engine/ir/conversions.hpp"

namespace pj {
namespace {

// One level of nesting in the source may take this many in the IR.
constexpr size_t nodes_for_each_level = 5;

Type type_of(const pj_value& value) {
  switch (value.kind) {
    case PJ_UNSIGNED:
      return Type::Unsigned;
    case PJ_TIMESTAMP:
      return Type::Timestamp;
    case PJ_DECIMAL:
      return Type::Decimal;
    case PJ_TIME:
      return Type::Time;
    case PJ_INTERVAL:
      return Type::Interval;
    case PJ_ADDRESS:
      return Type::Address;
    default:
      return static_cast<Type>(value.kind);
  }
}

bool can_be_null(const NodeData& node) {
  const auto nullable = [](Node argument) { return argument->can_be_null; };
  switch (node.op) {
    case Op::Constant:
      return node.site.constant.kind == PJ_NULL;
    case Op::IsNull:
    case Op::IsTrue:
    case Op::AnyItem:
    case Op::Now:
    case Op::Fail:
      return false;
    case Op::Coalesce:
      return std::ranges::all_of(node.arguments, nullable);
    case Op::If:
      return nullable(node[1]) || nullable(node[2]);
    case Op::Then:
      return nullable(node[1]);
    case Op::Watch:
      return nullable(node[0]);
    case Op::And:
    case Op::Or:
    case Op::Not:
    case Op::Compare:
    case Op::CompareFolded:
    case Op::Match:
    case Op::MatchAny:
    case Op::Length:
    case Op::ToText:
      return std::ranges::any_of(node.arguments, nullable);
    default:
      return true;
  }
}

bool fits(Type argument, Type parameter) {
  return parameter == Type::Any || argument == parameter || argument == Type::Null ||
         (parameter == Type::Text && argument == Type::Cell) ||
         (parameter == Type::JsonText && is_text(argument)) ||
         (parameter == Type::Long && argument == Type::Int);
}

// A function trusts the kinds of its arguments, so a dialect's slip must not reach it.
void check_types(const Operation& row, const std::vector<Node>& arguments) {
  for (size_t i = 0; i < arguments.size() && !row.parameters.empty(); i++) {
    if (!fits(arguments[i]->type, row.parameters[std::min(i, row.parameters.size() - 1)])) {
      throw Error(PREDJIT_INTERNAL_ERROR,
                  fmt::format("{} was given a {}", row.name, name_of(arguments[i]->type)));
    }
  }
}

Type common_type(Type a, Type b) {
  if (a == b || b == Type::Null) return a;
  if (a == Type::Null) return b;
  if (is_number(a) && is_number(b) && (a == Type::Number || b == Type::Number)) return Type::Number;
  return is_text(a) && is_text(b) ? Type::Text : Type::Any;
}

Type result_type(Op op, const std::vector<Node>& arguments) {
  if (op == Op::Require) return arguments[0]->type;
  if (op != Op::Coalesce) return operation(op).result;
  Type type = Type::Null;
  for (const Node argument : arguments) type = common_type(type, argument->type);
  return type;
}

}  // namespace

Builder::Builder(const Options& options, Rules* rules)
    : options_(options), rules_(rules), folding_(options) {}

void Builder::spend(size_t bytes) {
  spent_ += bytes;
  if (spent_ > options_.limits.program_bytes) {
    refuse_over_limit(span_, "the expression is too large once compiled", PJ_OVER_PROGRAM_BYTES,
                      options_.limits.program_bytes);
  }
}

void Builder::hold(size_t bytes) {
  spend(bytes);
  bytes_ += bytes;
}

void Builder::own(pj_value& value) {
  if (!holds_text(value)) return;
  hold(value.as.text.size + sizeof(std::string));
  value.as.text.data =
      owned_.emplace_back(std::string_view(value.as.text.data, value.as.text.size)).data();
}

Node Builder::intern(NodeData node) {
  node.site.argument_count = node.arguments.size();
  Node& known = known_.place_for(node);
  if (known != nullptr) {
    if (node.attachment != known->attachment) spend(node.attachment->bytes());
    return known;
  }

  const Operation& row = operation(node.op);
  node.id = static_cast<uint32_t>(nodes_.size());
  node.span = span_;
  node.can_fail = row.failure == Failure::Sometimes && !node.infallible;
  node.can_be_null = can_be_null(node);
  node.is_fixed = node.op != Op::Subject && !node.impure;
  node.cost = row.cost;
  for (const Node argument : node.arguments) {
    node.can_fail |= argument->can_fail;
    node.is_fixed &= argument->is_fixed;
    node.depth = std::max(node.depth, argument->depth + 1);
    node.cost += argument->cost * (node.op == Op::AnyItem ? usual_items : 1);
  }
  if (node.depth / nodes_for_each_level > options_.limits.nesting) {
    refuse_over_limit(span_, "the expression is nested too deeply", PJ_OVER_NESTING,
                      options_.limits.nesting);
  }
  own(node.site.constant);
  hold(2 * sizeof node + node.arguments.size() * sizeof(Node));
  if (node.attachment) hold(node.attachment->bytes());
  return known = &nodes_.emplace_back(std::move(node));
}

Node Builder::constant(const pj_value& value) {
  return intern({.type = type_of(value), .site = {.constant = value}});
}

Node Builder::null(Type type) { return intern({.type = type}); }

Node Builder::boolean(bool truth) { return integer(truth ? 1 : 0, Type::Boolean); }

Node Builder::integer(int64_t value, Type type) {
  return constant({.kind = static_cast<pj_kind>(type), .as = {.integer = value}});
}

Node Builder::real(double value) { return constant({.kind = PJ_DOUBLE, .as = {.real = value}}); }

Node Builder::text(std::string_view value) {
  const pj_text bytes{value.data(), value.size()};
  return constant({.kind = PJ_TEXT, .as = {.text = bytes}});
}

Node Builder::cell(std::string_view value) {
  return intern({.type = Type::Cell, .site = text(value)->site});
}

Node Builder::subject(const Field* field) {
  return subject_of_type(field != nullptr ? field->type : Type::Any, field);
}

Node Builder::subject_of_type(Type type, const Field* field) {
  return intern({.op = Op::Subject,
                 .type = type,
                 .site = {.option = static_cast<int64_t>(nodes_.size())},
                 .field = field});
}

Node Builder::junction(Op op, std::vector<Node> terms, TermOrder order) {
  const bool decisive = op == Op::Or;
  std::vector<Node> flat;
  const size_t serial = ++junctions_;
  last_junctions_.resize(nodes_.size());
  bool can_fail = false;
  std::ranges::reverse(terms);
  while (!terms.empty()) {
    const Node term = terms.back();
    terms.pop_back();
    if (term->op == op && (!term->can_fail || term->site.option == static_cast<int64_t>(order))) {
      terms.insert(terms.end(), term->arguments.rbegin(), term->arguments.rend());
    } else if (term->is(decisive)) {
      // Earlier terms matter only for their row errors.
      if (!can_fail || order == TermOrder::None) return term;
      flat.push_back(term);
      break;
    } else if (!term->is(!decisive) && std::exchange(last_junctions_[term->id], serial) != serial) {
      flat.push_back(term);
      can_fail |= term->can_fail;
    }
  }
  if (flat.empty()) return boolean(!decisive);
  if (flat.size() == 1) return flat[0]->is_null() ? null(Type::Boolean) : flat[0];
  return intern(
      {.op = op,
       .type = Type::Boolean,
       .arguments = std::move(flat),
       .site = {.option = static_cast<int64_t>(can_fail ? order : TermOrder::LeftToRight)}});
}

Node Builder::all(std::vector<Node> terms, TermOrder order) {
  return junction(Op::And, std::move(terms), order);
}

Node Builder::any(std::vector<Node> terms, TermOrder order) {
  return junction(Op::Or, std::move(terms), order);
}

Node Builder::negate(Node term) {
  if (term->is_null()) return null(Type::Boolean);
  if (term->is_constant()) return boolean(term->is(false));
  if (term->op == Op::Not) return (*term)[0];
  return intern({.op = Op::Not, .type = Type::Boolean, .arguments = {term}});
}

Node Builder::choose(Node condition, Node yes, Node no) {
  const Type type = common_type(yes->type, no->type);
  if (condition->is_constant() || (yes == no && !condition->can_fail)) {
    const Node taken = condition->is(true) ? yes : no;
    return taken->is_null() ? null(type) : taken;
  }
  return intern({.op = Op::If, .type = type, .arguments = {condition, yes, no}});
}

Node Builder::then(Node first, Node second) {
  if (!first->can_fail) return second;
  return intern({.op = Op::Then, .type = second->type, .arguments = {first, second}});
}

Node Builder::any_item(Node list, Node test, Node item) {
  const bool can_be_list = list->type == Type::List || list->type == Type::Any;
  if (!can_be_list || list->is_null() || test->is(false)) return then(list, boolean(false));
  if (item->op == Op::ParseJson || item->op == Op::AsWritten) item = (*item)[0];
  return intern({.op = Op::AnyItem, .type = Type::Boolean, .arguments = {list, test, item}});
}

bool Builder::call_now(const NodeData& node, const pj_value* const* values, pj_value& result) {
  const bool reads_cell = std::ranges::count(node.arguments, Type::Cell, &NodeData::type) > 0;
  folding_.locale = reads_cell ? options_.locale() : pj_locale{};
  return operation(node.op).function(&folding_, &node.site, values, &result);
}

bool Builder::evaluate(Node node, const pj_value& subject, pj_value& result) {
  constexpr size_t most_arguments = 3;
  result = node->op == Op::Subject ? subject : node->site.constant;
  if (node->op == Op::Subject || node->is_constant()) return true;
  std::array<pj_value, most_arguments> values;
  bool has_null = false;
  for (size_t i = 0; i < node->arguments.size(); i++) {
    if (!evaluate((*node)[i], subject, values.at(i))) return false;
    has_null |= values[i].kind == PJ_NULL;
  }
  if (has_null && operation(node->op).nulls == NullRule::Propagate) return pj_set_null(&result);
  return call_now(
      *node, std::array<const pj_value*, most_arguments>{&values[0], &values[1], &values[2]}.data(),
      result);
}

pj_value Builder::apply(Node calls, const pj_value& subject) {
  pj_begin_row(&folding_);
  pj_value result;
  if (!evaluate(calls, subject, result)) refuse(span_, folding_.error.message);
  return result;
}

Node Builder::fold(const NodeData& node) {
  std::vector<const pj_value*> values;
  values.reserve(node.arguments.size());
  for (const Node argument : node.arguments) values.push_back(&argument->site.constant);
  pj_begin_row(&folding_);
  pj_value result{};
  if (!call_now(node, values.data(), result)) {
    return fail(folding_.error.message, folding_.error.cause, node.type);
  }
  if (result.kind == PJ_NULL) return null(node.type);
  // These point into the folding context, so they are computed again for each row.
  if (result.kind >= PJ_SEMVER) return nullptr;
  if (holds_text(result)) {
    // Past this, text is computed for each row rather than kept.
    if (bytes_ + result.as.text.size > options_.limits.string_bytes) {
      spend(result.as.text.size);
      return nullptr;
    }
    const size_t held = bytes_;
    const Node text = constant(result);
    if (bytes_ == held) spend(result.as.text.size);
    return text;
  }
  return constant(result);
}

Node Builder::call(Op op, std::vector<Node> arguments, const Details& details) {
  const Operation& row = operation(op);
  check_types(row, arguments);
  if (const Node resolved = resolve_conversion(*this, op, arguments, details)) return resolved;
  if (rules_ != nullptr) {
    if (const Node simpler = rules_(*this, op, arguments, details)) return simpler;
  }

  NodeData node{.op = op,
                .type = details.type.value_or(result_type(op, arguments)),
                .arguments = std::move(arguments),
                .site = {.option = details.option},
                .attachment = details.attachment,
                .field = details.field,
                .impure = details.impure,
                .infallible = details.infallible};
  node.site.argument_count = node.arguments.size();
  if (details.attachment) node.site.data = details.attachment->data();
  if (details.text) pj_set_text(&node.site.constant, details.text->data(), details.text->size());

  if (row.nulls == NullRule::Propagate && std::ranges::any_of(node.arguments, &NodeData::is_null) &&
      std::ranges::none_of(node.arguments, &NodeData::can_fail)) {
    return null(node.type);
  }
  if (!node.impure && op != Op::Now && op != Op::Fail &&
      std::ranges::all_of(node.arguments, &NodeData::is_constant)) {
    if (const Node folded = fold(node)) return folded;
  }
  return intern(std::move(node));
}

Node Builder::rebuild(Node node, std::vector<Node> arguments) {
  at(node->span);
  switch (node->op) {
    case Op::Constant:
      return intern({.type = node->type, .site = node->site});
    case Op::Subject:
      return subject(node->field);
    case Op::And:
    case Op::Or:
      return junction(node->op, std::move(arguments), static_cast<TermOrder>(node->site.option));
    case Op::Not:
      return negate(arguments[0]);
    case Op::If:
      return choose(arguments[0], arguments[1], arguments[2]);
    case Op::Then:
      return then(arguments[0], arguments[1]);
    case Op::AnyItem:
      return any_item(arguments[0], arguments[1], arguments[2]);
    default:
      Details details{.option = node->site.option,
                      .type = node->type,
                      .attachment = node->attachment,
                      .field = node->field,
                      .impure = node->impure,
                      .infallible = node->infallible};
      if (node->site.constant.kind == PJ_TEXT) details.text = node->text();
      return call(node->op, std::move(arguments), details);
  }
}

}  // namespace pj
