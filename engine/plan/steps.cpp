#include "engine/plan/steps.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_map>

#include "engine/ir/attachments.hpp"
#include "engine/plan/backend.hpp"
#include "engine/plan/constants/anchored_needle.hpp"
#include "engine/plan/constants/perfect_hash_set.hpp"
#include "engine/plan/constants/substring_needle.hpp"
#include "engine/plan/costs.hpp"
#include "engine/plan/fusion.hpp"
#include "engine/plan/lanes/terms.hpp"

namespace pj {
namespace {

using Kind = Step::Kind;

// Each step has a buffer in every thread.
constexpr size_t most_steps = 1024;

bool is_integer(Storage storage) {
  return storage == Storage::Int32 || storage == Storage::Int64 || storage == Storage::FixedInteger;
}

bool is_text(Storage storage) { return storage == Storage::Offsets || storage == Storage::Spans; }

Storage fixed_storage_of(Type type) {
  const Storage storage = storage_of(type);
  return storage == Storage::Int64   ? Storage::FixedInteger
         : storage == Storage::Real  ? Storage::FixedReal
         : storage == Storage::Spans ? Storage::FixedText
                                     : storage;
}

// Whether a node's lanes are those of its argument.
bool changes_only_the_type(Node node) {
  if (node->op != Op::Convert) return node->op == Op::Ticks || node->op == Op::FromTicks;
  return node->type == Type::Long && lanes::is_integer((*node)[0]->type);
}

class StepPlanner {
 public:
  StepPlanner(Plan& plan, PlanNode& leaf, const JsonReads& json, bool fuses, const Options& options)
      : plan_(plan),
        leaf_(leaf),
        steps_(leaf.steps),
        json_(json),
        fuses_(fuses),
        options_(options) {}

  // `share` is about the part of the rows that need the value.
  uint32_t step_for(Node node, double share) {
    if (steps_.size() > most_steps) return 0;
    if (const auto found = places_.find(node); found != places_.end())
      return used_again(found->second);
    const uint32_t place = plan(node, share);
    return places_[node] = place;
  }

 private:
  uint32_t used_again(uint32_t place) {
    steps_[place].is_shared = true;
    return place;
  }

  uint32_t add(Step step, double share = 1) {
    step.index = plan_.index_count++;
    step.cost *= share;
    leaf_.cost += step.cost;
    steps_.push_back(std::move(step));
    return static_cast<uint32_t>(steps_.size() - 1);
  }

  uint32_t add_kernel(Node node, size_t kernel, std::vector<uint32_t> arguments, double cost) {
    return add({.kind = Kind::Kernel,
                .storage = storage_of(node->type),
                .expression = node,
                .arguments = std::move(arguments),
                .item = kernel,
                .cost = cost + (is_payload(node->type) ? cost::stored_values : 0)});
  }

  // The column as Arrow stores it, or only its views or its nulls.
  uint32_t column(Node node, Storage storage) {
    if (const auto found = columns_.find({node, storage}); found != columns_.end())
      return used_again(found->second);
    const double cost = storage == Storage::Spans ? cost::span_column
                        : is_text(storage)        ? cost::text_column
                                                  : cost::column_byte * width_of(storage);
    return columns_[{node, storage}] =
               add({.kind = Kind::Column, .storage = storage, .expression = node, .cost = cost});
  }

  uint32_t column(Node node) { return column(node, storage_of(node->field->encoding)); }

  // The values of a column, or what `node` makes of them without any work, in lanes.
  std::optional<uint32_t> load(Node node, Node stored) {
    const pj_encoding& encoding = stored->field->encoding;
    const Storage storage = storage_of(encoding);
    Signature signature{.inputs = {storage}, .op = Op::Subject, .type = node->type};
    if (node->type == Type::Int) signature.type = Type::Long;
    if (node->op == Op::Centered) signature.op = node->op;
    const bool is_decimal = node->type == Type::Double && encoding.layout == PJ_LAYOUT_DECIMAL;
    if (is_decimal) signature.option = static_cast<uint16_t>(encoding.scale);
    if (node->type == Type::TimeSpan)
      signature.option = static_cast<uint16_t>(std::lround(std::log10(encoding.scale)));
    if (!is_decimal && node->type != Type::TimeSpan && storage < Storage::Values)
      return column(stored);
    const size_t kernel = add_prebuilt(plan_, signature, options_.cpu);
    if (kernel == PlanNode::none) return std::nullopt;
    return add_kernel(node, kernel, {column(stored)}, cost::kernel_pass + cost::vector_arithmetic);
  }

  // Nothing where a prebuilt kernel does as well: for one step of arithmetic on computed values.
  std::optional<uint32_t> fused(Node node, double share) {
    const Fusion::Parts parts = fusion_.parts_of(node);
    if (parts.operations == 1 && parts.cost < cost::vector_text &&
        std::ranges::none_of(parts.inputs, is_column)) {
      return std::nullopt;
    }
    Kernel kernel{.expression = node};
    std::vector<uint32_t> arguments;
    for (const Node input : parts.inputs) {
      const bool is_stored = is_column(input) && vector_cost(input) >= 0;
      const bool is_in_place =
          has_views(input) && std::ranges::count(parts.read_through, input) == 0;
      const uint32_t place = arguments.emplace_back(is_in_place ? column(input, Storage::Views)
                                                    : is_stored ? column(input)
                                                                : step_for(input, share));
      // An input may be a column's own step, under another type.
      kernel.inputs.push_back(
          {input, steps_[place].storage, is_stored ? input->field->encoding.scale : 0});
    }
    plan_.kernels.push_back(std::move(kernel));
    return add_kernel(node, plan_.kernels.size() - 1, std::move(arguments),
                      parts.cost + cost::kernel_pass);
  }

  // Enough to tell which rows are null.
  uint32_t nulls_of(Node node, double share) {
    const bool is_plain = is_column(node) && node->field->encoding.layout != PJ_LAYOUT_DICTIONARY;
    return is_plain ? column(node, Storage::None) : step_for(node, share);
  }

  std::optional<uint32_t> logic(Node node, double share) {
    Step step{.kind = Kind::Logic,
              .storage = storage_of(node->type),
              .expression = node,
              .cost = cost::logic_pass};
    switch (node->op) {
      case Op::IsNull:
        step.arguments = {nulls_of((*node)[0], share)};
        break;
      case Op::Require:
        if ((*node)[0]->is_fixed) return std::nullopt;
        step.arguments = {step_for((*node)[0], share), nulls_of((*node)[1], share)};
        step.storage = steps_[step.arguments[0]].storage;
        break;
      case Op::IsTrue:
        if ((*node)[0]->type != Type::Boolean) return std::nullopt;
        [[fallthrough]];
      case Op::And:
      case Op::Or:
      case Op::Not:
      case Op::If:
      case Op::Then:
      case Op::Coalesce:
      case Op::Watch:
        for (size_t i = 0; i < node->arguments.size(); i++)
          step.arguments.push_back(step_for((*node)[i], share * share_of_argument(node, i)));
        step.cost = step.storage == Storage::Bits
                        ? cost::logic_pass * static_cast<double>(step.arguments.size())
                        : cost::choice_pass;
        break;
      default:
        return std::nullopt;
    }
    return add(std::move(step));
  }

  static double share_of_argument(Node node, size_t index) {
    constexpr double for_want_of_a_value = 0.05;
    if (index == 0 || node->op == Op::Then || node->op == Op::Coalesce) return 1;
    if (node->op != Op::If || (*node)[0]->op != Op::IsNull) return 0.5;
    return index == 1 ? for_want_of_a_value : 1;
  }

  // The signature of an operation that has a vector form. It may swap the arguments.
  Signature signature_of(Node node, std::vector<uint32_t>& arguments) const {
    int64_t option = node->site.option;
    if (node->op == Op::Compare && is_fixed(steps_[arguments[0]].storage) &&
        !is_text((*node)[0]->type)) {
      std::swap(arguments[0], arguments[1]);
      option = mirrored(option);
    }
    Signature signature{.op = node->op,
                        .type = node->type == Type::TimeSpan ? Type::Long : node->type};
    for (size_t i = 0; i < arguments.size(); i++)
      signature.inputs.at(i) = steps_[arguments[i]].storage;
    const bool has_no_nan = is_integer(signature.inputs[0]) ? is_integer(signature.inputs[1])
                                                            : signature.inputs[0] != Storage::Real;
    if ((node->op == Op::Compare || node->op == Op::CompareFolded) && has_no_nan)
      option &= ~PJ_UNORDERED;
    if (parses_text(node) && node->type == Type::Double && options_.has(PREDJIT_DECIMAL_COMMA))
      option |= Signature::decimal_comma;
    if (node->op == Op::ShortNumber) option &= ~PJ_TO_ODD;  // no kernel reads a long one
    signature.option = static_cast<uint16_t>(option);
    return signature;
  }

  // The place of a prebuilt kernel and its cost, or PlanNode::none.
  std::pair<size_t, double> prebuilt(Node node, std::vector<uint32_t>& arguments) {
    const Storage first = arguments.empty() ? Storage::None : steps_[arguments[0]].storage;
    const auto on_text = [&](KernelKind kind, double cost) {
      return std::pair(add_text_kernel(plan_, kind, node, first, options_.cpu), cost);
    };
    if (first == Storage::Views) return on_text(KernelKind::Anchored, cost::vector_text);
    if (is_text(first) && is_substring_search(node))
      return on_text(KernelKind::SubstringByRow, cost::substring);
    if (is_text(first) && node->op == Op::MatchAny && (node->site.option & PJ_WHOLE) == PJ_WHOLE)
      return on_text(KernelKind::HashSet, cost::hash_set);
    const double work = vector_cost(node);
    if (work < 0 || arguments.size() > Signature().inputs.size()) return {PlanNode::none, 0};
    const double cost = work + (is_text(first) ? cost::prebuilt_text_pass : cost::kernel_pass);
    if (node->op == Op::Match) return on_text(KernelKind::Anchored, cost);
    std::vector<uint32_t> in_order = arguments;
    const size_t kernel = add_prebuilt(plan_, signature_of(node, in_order), options_.cpu);
    if (kernel != PlanNode::none) arguments = std::move(in_order);
    return {kernel, cost};
  }

  uint32_t operation_on_arguments(Node node, double share) {
    Step step{.storage = storage_of(node->type), .expression = node};
    for (const Node argument : node->arguments) {
      const bool is_in_place = has_views(argument) && needs_only_the_view(node);
      step.arguments.push_back(is_in_place ? column(argument, Storage::Views)
                                           : step_for(argument, share));
    }
    step.loop = column_loop_of(node);
    if (const auto [kernel, cost] = prebuilt(node, step.arguments); kernel != PlanNode::none) {
      const bool reads_text =
          is_text((*node)[0]->type) && steps_[step.arguments[0]].storage != Storage::Views;
      const uint32_t place = add_kernel(node, kernel, std::move(step.arguments), cost);
      steps_[place].can_call = reads_text;
      steps_[place].loop = step.loop;
      return place;
    }
    const bool is_regex = node->op == Op::Regex && is_text(steps_[step.arguments[0]].storage);
    step.kind = is_regex ? Kind::Regex : Kind::Call;
    step.cost = is_regex               ? cost::automaton
                : step.loop != nullptr ? step.loop->cost
                                       : operation(node->op).cost + cost::call;
    return add(std::move(step), share);
  }

  uint32_t shred(Node parse) {
    if (const auto found = shreds_.find(parse); found != shreds_.end())
      return used_again(found->second);
    const Node text = (*parse)[0];
    const bool is_stored = is_column(text) && is_text(storage_of(text->field->encoding));
    const uint32_t texts = is_stored ? column(text) : step_for(text, 1);
    plan_.json_paths.push_back(std::make_shared<json::Paths>(json_.paths.at(parse)));
    return shreds_[parse] = add({.kind = Kind::Shred,
                                 .storage = Storage::None,
                                 .expression = parse,
                                 .arguments = {texts},
                                 .item = plan_.json_paths.size() - 1,
                                 .cost = cost::shred});
  }

  uint32_t json_field(Node node, JsonReads::Field field, double share) {
    if (node == field.parse) return shred(node);
    return add({.kind = Kind::Field,
                .expression = node,
                .arguments = {shred(field.parse)},
                .item = static_cast<size_t>(field.place),
                .cost = cost::json_field},
               share);
  }

  // The steps from the item to the test are for other rows, so they share nothing with the rest.
  uint32_t any_item(Node node, double share) {
    const uint32_t lists = step_for((*node)[0], share);
    StepPlanner of_items(plan_, leaf_, json_, fuses_, options_);
    const uint32_t item = add({.kind = Kind::Item, .expression = (*node)[2]});
    of_items.places_[(*node)[2]] = item;
    const uint32_t test = of_items.step_for((*node)[1], share * usual_items);
    return add({.kind = Kind::AnyItem,
                .storage = Storage::Bits,
                .expression = node,
                .arguments = {lists, item, test},
                .cost = usual_items * cost::json_field},
               share);
  }

  uint32_t plan(Node node, double share) {
    if (node->is_fixed) {
      plan_.fixed.push_back(node);
      return add({.kind = Kind::Fixed,
                  .storage = fixed_storage_of(node->type),
                  .expression = node,
                  .item = plan_.fixed.size() - 1});
    }
    if (const auto field = json_.fields.find(node); field != json_.fields.end())
      return json_field(node, field->second, share);
    if (node->op == Op::AnyItem) return any_item(node, share);
    const bool is_stored =
        (node->op == Op::Units || node->op == Op::ListSize || node->op == Op::Centered) &&
        is_column((*node)[0]) && vector_cost((*node)[0]) >= 0;
    if ((is_column(node) || is_stored) && storage_of(node->type) != Storage::Values &&
        vector_cost(node) >= 0) {
      if (const auto loaded = load(node, is_stored ? (*node)[0] : node)) return *loaded;
    }
    if (is_column(node) || node->op == Op::Subject)
      return add({.kind = Kind::Read,
                  .storage = storage_of(node->type),
                  .expression = node,
                  .cost = cost::row_read},
                 share);
    if (changes_only_the_type(node) && storage_of((*node)[0]->type) == Storage::Int64)
      return step_for((*node)[0], share);
    if (const auto place = fuses_ && fusion_.is_root(node) ? fused(node, share) : std::nullopt)
      return *place;
    if (const auto place = logic(node, share)) return *place;
    return operation_on_arguments(node, share);
  }

  Plan& plan_;
  PlanNode& leaf_;
  std::vector<Step>& steps_;
  const JsonReads& json_;
  bool fuses_;
  const Options& options_;
  Fusion fusion_;
  std::unordered_map<Node, uint32_t> places_;
  std::map<std::pair<Node, Storage>, uint32_t> columns_;
  std::unordered_map<Node, uint32_t> shreds_;
};

}  // namespace

bool plan_steps(Plan& plan, PlanNode& leaf, Node in_lanes, const JsonReads& json, bool fuses,
                const Options& options) {
  const size_t kernels = plan.kernels.size();
  const size_t fixed = plan.fixed.size();
  StepPlanner(plan, leaf, json, fuses, options).step_for(in_lanes, 1);
  if (leaf.steps.size() <= most_steps) return true;
  plan.kernels.resize(kernels);
  plan.fixed.resize(fixed);
  return false;
}

size_t add_prebuilt(Plan& plan, const Signature& signature, Cpu cpu,
                    std::shared_ptr<const void> constants) {
  const NativeKernel* native = find_prebuilt(signature, cpu);
  if (native == nullptr) return PlanNode::none;
  plan.kernels.push_back(
      {.signature = signature, .constants = std::move(constants), .native = *native});
  return plan.kernels.size() - 1;
}

size_t add_text_kernel(Plan& plan, KernelKind kind, Node node, Storage text, Cpu cpu) {
  const int64_t option = node->site.option & ~PJ_WITH_NEEDLE;
  const auto add = [&](const auto& made, const void* constants, size_t bytes) {
    plan.constant_bytes += sizeof *made + bytes;
    return add_prebuilt(plan, {kind, {text}, static_cast<uint16_t>(made->variant.number())}, cpu,
                        {made, constants});
  };
  if (kind == KernelKind::HashSet) {
    const auto set = std::make_shared<PerfectHashSet>(
        static_cast<const NeedleSet&>(*node->attachment).needles(), (option & PJ_IGNORE_CASE) != 0);
    return add(set, &set->probe, set->bytes());
  }
  const std::string_view needle = (*node)[1]->text();
  if (kind == KernelKind::Anchored) {
    const auto made = std::make_shared<AnchoredNeedle>(Needle(needle, option), option, false);
    return add(made, made.get(), 0);
  }
  const auto made = std::make_shared<SubstringNeedle>(needle, option);
  return add(made, made.get(), 0);
}

}  // namespace pj
