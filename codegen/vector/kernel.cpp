// The Vector kernel:
//
//   for (row = 0; row < rows; row += lanes)
//     evaluate every node for these rows at once, and store three bits for each row
//
// Both sides of And, Or and If are evaluated. That is safe because no lane ever fails: a row that
// might is undecided, and counts as such only where lazy evaluation would have reached the node.
#include "codegen/vector/group.hpp"

namespace pj {
namespace {

class GroupEmitter {
 public:
  GroupEmitter(const Group& group, KnownValues& known)
      : code_(group.first_row.emitter()),
        args_(&group.args),
        kernel_(&group.kernel),
        options_(group.options),
        first_row_(group.first_row),
        count_(group.count),
        none_(code_.constant(integer_of(count_), 0)),
        overread_(group.overread),
        lanes_(known) {}

  // For an expression whose columns are all known.
  GroupEmitter(Val none, const Options& options, Overread& overread, KnownValues& known)
      : code_(none.emitter()),
        options_(options),
        count_(none.type().bits),
        none_(none),
        overread_(overread),
        lanes_(known) {}

  VectorValue lane(Node node) {
    if (const auto found = lanes_.find(node); found != lanes_.end()) return found->second;
    const VectorValue made = is_column(node) ? column(node) : compute(node);
    return lanes_[node] = made;
  }

 private:
  Val bits_at(Val bitmap) { return (bitmap + (first_row_ >> 3)).read(integer_of(count_)); }

  const Arguments::Input& input_of(Node node) {
    return args_->inputs[std::ranges::find(kernel_->inputs, node) - kernel_->inputs.begin()];
  }

  // Enough lines for the rows that come in one stream, and fewer for a test so cheap that each
  // counts, unless the text may lie anywhere.
  void prefetch_text(const TextLanes& text, const Arguments::Input& input,
                     const pj_encoding& encoding) {
    const bool reads_dates =
        std::ranges::count(reachable({kernel_->node}), Op::ToTimestamp, &NodeData::op) > 0;
    const unsigned rows_in_a_line = reads_dates || encoding.layout == PJ_LAYOUT_SPANS ? 2 : 4;
    for (unsigned i = 0; i < count_ / rows_in_a_line; i++) {
      (has_offsets(encoding) ? text.start(0) + input.bytes_ahead + i * line_bytes
                             : text.start(i * rows_in_a_line) + input.bytes_ahead)
          .prefetch();
    }
  }

  VectorValue column(Node node) {
    const Arguments::Input& input = input_of(node);
    const pj_encoding& encoding = node->field->encoding;
    VectorValue result{{}, ~bits_at(input.valid), none_};
    input.prefetch_upcoming(first_row_, count_);
    switch (encoding.kind) {
      case PJ_BOOLEAN:
        return result.with(bits_at(input.values));
      case PJ_MAP:
        return result;
      case PJ_LIST:
        return result.with((input.values + first_row_ * sizeof(int64_t)).read(i64.times(count_)));
      case PJ_TEXT:
        result.text = std::make_shared<TextLanes>(input.texts.from(first_row_), count_, overread_);
        prefetch_text(*result.text, input, encoding);
        return result;
      default:
        return read_number(input.values, first_row_, count_, encoding, result);
    }
  }

  // A column of dates or timestamps is read as Arrow's units, and taken apart only on demand.
  VectorValue moment(Node node) {
    if (!is_column(node)) return lane(node);
    const pj_encoding& encoding = node->field->encoding;
    if (encoding.kind == PJ_TIMESTAMP) return moment_from_units(lane(node), encoding.scale);
    if (encoding.scale == 1) return moment_from_days(lane(node));
    const VectorValue instant = moment_from_units(lane(node), encoding.scale / PJ_SECONDS_PER_DAY);
    return moment_from_days(instant.with(instant.moment.days));
  }

  VectorValue constant(Node node) {
    const pj_value& value = node->site.constant;
    const VectorValue result{{}, node->is_null() ? ~none_ : none_, none_};
    const int64_t integer = node->is_null() ? 0 : value.as.integer;
    if (node->type == Type::Boolean || node->type == Type::Null)
      return result.with(none_.like(-integer));
    if (node->type == Type::Double)
      return result.with(code_.constant(i64.times(count_), integer).as(f64));
    return result.with(code_.constant(
        (integer == static_cast<int32_t>(integer) ? i32 : i64).times(count_), integer));
  }

  VectorValue junction(Node node) {
    const bool is_or = node->op == Op::Or;
    Val decided = none_;
    VectorValue result{{}, none_, none_};
    Val unresolved = none_;  // unless a later term decides the row
    for (const Node term : node->arguments) {
      const VectorValue part = lane(term);
      // Where an earlier term is undecided, nobody knows whether this one is reached.
      if (term->can_fail) result.undecided |= (part.undecided | unresolved) & ~decided;
      unresolved |= part.undecided;
      decided |= (is_or ? part.value : ~part.value) & ~(part.null | part.undecided);
      result.null |= part.null;
    }
    return {is_or ? decided : ~decided, result.null & ~decided,
            result.undecided | (unresolved & ~decided)};
  }

  // `yes` in the rows of `taken`, and `no` in the others.
  VectorValue blend(Node node, Val taken, VectorValue yes, VectorValue no) {
    const auto mix = [&](Val first, Val second) { return (first & taken) | (second & ~taken); };
    VectorValue result;
    if (is_text(node->type)) {
      result.text = yes.text ? yes.text : no.text;
    } else if (node->type == Type::Boolean) {
      result.value = mix(yes.value, no.value);
    } else {
      // An untyped null has the bits of a boolean.
      if (yes.value.type().lanes == 0) yes.value = no.value;
      if (no.value.type().lanes == 0) no.value = yes.value;
      if (yes.value.type().kind != no.value.type().kind) {
        yes = to_real(yes);
        no = to_real(no);
      } else if (yes.value.type() != no.value.type()) {
        yes.value = widened(yes.value);
        no.value = widened(no.value);
      }
      result.value =
          yes.value.type().lanes == 0 ? yes.value : select(taken.conditions(), yes.value, no.value);
    }
    result.null = mix(yes.null, no.null);
    result.undecided = mix(yes.undecided, no.undecided);
    return result;
  }

  // A test that few groups need, and the others skip.
  VectorValue only_for(Val rows, Node test) {
    const std::array parts{Variable(none_), Variable(none_), Variable(none_)};
    const KnownValues outside = lanes_;
    code_.rarely(rows != 0, [&] {
      const VectorValue result = lane(test);
      parts[0].set(result.value);
      parts[1].set(result.null);
      parts[2].set(result.undecided);
    });
    lanes_ = outside;
    return {parts[0].get(), parts[1].get(), parts[2].get()};
  }

  VectorValue compare(Node node) {
    const int64_t relation = node->site.option;
    const Node limit = (*node)[1];
    if ((*node)[0]->op == Op::Convert && (*(*node)[0])[0]->type == Type::Date &&
        limit->type == Type::DateTime && limit->is_constant() && !limit->is_null()) {
      return compare_days(moment((*(*node)[0])[0]), relation, limit->site.constant.as.integer);
    }
    VectorValue left = lane((*node)[0]);
    if (limit->type == Type::Semver) return compare_version(left, relation, limit);
    if (left.text && !limit->is_constant()) return order_texts(left, relation, lane(limit));
    if (left.text) return order_text(left, relation, limit->text(), node->op == Op::CompareFolded);
    VectorValue right = lane(limit);
    if (limit->type == Type::Boolean) {
      left.value = left.value.conditions().unsigned_to(i32);
      right.value = right.value.conditions().unsigned_to(i32);
    }
    return compare_numbers(left, relation, right);
  }

  VectorValue convert(Node node) {
    const Node from = (*node)[0];
    if (node->type == Type::Double) return to_real(lane(from));
    if (node->type != Type::DateTime) return to_integer(lane(from), node->type);
    const bool is_counted = is_column(from) && from->type == Type::Timestamp &&
                            from->field->encoding.scale <= PJ_TICKS_PER_SECOND;
    return is_counted ? ticks_from_units(lane(from), from->field->encoding.scale)
                      : ticks_from_moment(moment(from));
  }

  VectorValue to_timestamp(Node node) {
    const Node from = (*node)[0];
    if (from->type == Type::Date) return moment(from);
    const VectorValue value = lane(from);
    if (value.text) return parse_date(value, static_cast<pj_date_syntax>(node->site.option));
    return moment_from_units(value.with(widened(value.value) - PJ_TICKS_AT_UNIX_EPOCH),
                             PJ_TICKS_PER_SECOND);
  }

  VectorValue compute(Node node) {
    const auto argument = [&](size_t index) { return lane((*node)[index]); };
    switch (node->op) {
      case Op::Constant:
        return constant(node);
      case Op::And:
      case Op::Or:
        return junction(node);
      case Op::Not:
        return argument(0).with(~argument(0).value);
      case Op::IsNull:
        return {argument(0).null, none_, argument(0).undecided};
      case Op::IsTrue: {
        const VectorValue test = argument(0);
        // A version with a tag is false or null, and here the difference does not matter.
        return {test.value & ~test.null, none_,
                test.has_tag ? test.undecided & ~test.has_tag : test.undecided};
      }
      case Op::If: {
        const VectorValue condition = argument(0);
        const Val taken = condition.value & ~condition.null;
        const bool is_fallback = (*node)[0]->op == Op::IsNull && node->type == Type::Boolean &&
                                 !(*node)[1]->is_constant();
        const VectorValue no = argument(2);
        VectorValue result =
            blend(node, taken, is_fallback ? only_for(taken, (*node)[1]) : argument(1), no);
        result.undecided |= condition.undecided;
        return result;
      }
      case Op::Coalesce: {
        VectorValue result = argument(0);
        for (size_t i = 1; i < node->arguments.size(); i++) {
          const Val undecided = result.undecided | argument(i).undecided;
          result = blend(node, ~result.null, result, argument(i));
          result.undecided |= undecided;
        }
        return result;
      }
      case Op::Require: {
        VectorValue result = node->type == Type::Timestamp ? moment((*node)[0]) : argument(0);
        result.undecided |= argument(1).undecided | (result.null & ~argument(1).null);
        return result;
      }
      case Op::Now:
        return {splat(args_->member(offsetof(KernelArgs, now), i64), count_), none_, none_};
      case Op::Compare:
      case Op::CompareFolded:
        return compare(node);
      case Op::Match:
        return match_anchored(argument(0), node->site.option, (*node)[1]->text());
      case Op::Length:
        return count_characters(argument(0));
      case Op::ToNumber:
        return argument(0).text ? parse_number(argument(0), options_.has(PREDJIT_DECIMAL_COMMA))
                                : argument(0);
      case Op::ToTimestamp:
        return to_timestamp(node);
      case Op::DatePart:
        return date_part(moment((*node)[0]), static_cast<pj_date_part>(node->site.option));
      case Op::ToSemver:
        return parse_version(argument(0), static_cast<pj_semver_syntax>(node->site.option));
      case Op::SemverIn:
        return version_in_range(argument(0), node);
      case Op::ListSize:
        return argument(0);
      case Op::Convert:
        return convert(node);
      default:
        return calculate(node, argument(0), argument(node->arguments.size() - 1));
    }
  }

  Emitter& code_;
  const Arguments* args_ = nullptr;
  const Kernel* kernel_ = nullptr;
  const Options& options_;
  Val first_row_;
  unsigned count_;
  Val none_;
  Overread& overread_;
  KnownValues& lanes_;
};

}  // namespace

VectorValue evaluate_on_text(Node node, Node subject, std::shared_ptr<TextLanes> text,
                             const Options& options, Overread& overread) {
  const Val none = text->sizes().emitter().constant(integer_of(text->count()), 0);
  KnownValues known{{subject, {.null = none, .undecided = none, .text = std::move(text)}}};
  return GroupEmitter(none, options, overread, known).lane(node);
}

VectorValue evaluate_group(const Group& group, Node node, KnownValues& known) {
  return GroupEmitter(group, known).lane(node);
}

Overread emit_groups(Emitter& code, const Kernel& kernel, const Options& options,
                     const std::function<VectorValue(const Group&)>& evaluate) {
  Arguments args(code, kernel);
  const Val payloads = args.member(offsetof(KernelArgs, payloads));
  // A register of 32-bit lanes, but no less than a byte of a bitmap.
  const unsigned count = std::max(8U, code.target().vector_bytes / 4);
  // The groups come from each stream in turn, and the processor follows those best by itself.
  const Val stream_rows = args.member(offsetof(KernelArgs, stream_rows), i64);
  for (Arguments::Input& input : args.inputs)
    input.bytes_ahead = select(stream_rows == 0, input.bytes_ahead, 0);
  const Val stride = max(stream_rows, count);
  const Val last_row = args.rows - count;
  const Variable next_row(code.constant(i64, 0));
  Overread overread;
  code.repeat([&] {
    const Val first_row = next_row.get();
    const Val further = first_row + stride;
    next_row.set(unpredictable_select(further <= last_row, further, further - last_row));
    const VectorValue result = evaluate({args, kernel, options, first_row, count, overread});
    const Val byte = first_row >> 3;
    if (kernel.node->type == Type::Boolean) {
      (args.truth + byte).store(result.value);
    } else {
      const bool is_real = result.value.type().kind == ValueType::Real;
      (payloads + first_row * sizeof(int64_t))
          .store(is_real ? result.value : widened(result.value));
    }
    // The args's bitmaps start empty.
    if (kernel.node->can_be_null) (args.null + byte).store(result.null);
    (args.undecided + byte).store(result.undecided);
    return first_row != last_row;
  });
  return overread;
}

Overread emit_vector(Emitter& code, const Kernel& kernel, const Options& options) {
  return emit_groups(code, kernel, options, [&](const Group& group) {
    KnownValues known;
    return evaluate_group(group, kernel.node, known);
  });
}

}  // namespace pj
