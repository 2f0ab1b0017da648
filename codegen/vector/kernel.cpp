// The Lanes stage:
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
  GroupEmitter(const Group& group, KnownLanes& known)
      : code_(group.first_row.emitter()),
        frame_(&group.frame),
        stage_(&group.stage),
        options_(group.options),
        first_row_(group.first_row),
        count_(group.count),
        none_(code_.constant(integer_of(count_), 0)),
        reach_(group.reach),
        lanes_(known) {}

  // For an expression whose columns are all known.
  GroupEmitter(Val none, const Options& options, Reach& reach, KnownLanes& known)
      : code_(none.emitter()),
        options_(options),
        count_(none.shape().bits),
        none_(none),
        reach_(reach),
        lanes_(known) {}

  Lane lane(Node node) {
    if (const auto found = lanes_.find(node); found != lanes_.end()) return found->second;
    const Lane made = is_column(node) ? column(node) : compute(node);
    return lanes_[node] = made;
  }

 private:
  Val bits_at(Val bitmap) { return (bitmap + (first_row_ >> 3)).read(integer_of(count_)); }

  const Frame::Input& input_of(Node node) {
    return frame_->inputs[std::ranges::find(stage_->inputs, node) - stage_->inputs.begin()];
  }

  // Enough lines for the rows that come in one stream, and fewer for a test so cheap that each
  // counts, unless the text may lie anywhere.
  void prefetch_text(const TextLanes& text, const Frame::Input& input,
                     const pj_encoding& encoding) {
    const bool reads_dates =
        std::ranges::count(reachable({stage_->node}), Op::ToTimestamp, &NodeData::op) > 0;
    const unsigned rows_in_a_line = reads_dates || encoding.layout == PJ_LAYOUT_SPANS ? 2 : 4;
    for (unsigned i = 0; i < count_ / rows_in_a_line; i++) {
      (has_offsets(encoding) ? text.start(0) + input.bytes_ahead + i * line_bytes
                             : text.start(i * rows_in_a_line) + input.bytes_ahead)
          .prefetch();
    }
  }

  Lane column(Node node) {
    const Frame::Input& input = input_of(node);
    const pj_encoding& encoding = node->field->encoding;
    Lane result{{}, ~bits_at(input.valid), none_};
    input.prefetch_upcoming(first_row_, count_);
    switch (encoding.kind) {
      case PJ_BOOLEAN:
        return result.with(bits_at(input.values));
      case PJ_MAP:
        return result;
      case PJ_LIST:
        return result.with((input.values + first_row_ * sizeof(int64_t)).read(i64.times(count_)));
      case PJ_TEXT:
        result.text = std::make_shared<TextLanes>(input.texts.from(first_row_), count_, reach_);
        prefetch_text(*result.text, input, encoding);
        return result;
      default:
        return read_number(input.values, first_row_, count_, encoding, result);
    }
  }

  // A column of dates or timestamps is read as Arrow's units, and taken apart only on demand.
  Lane moment(Node node) {
    if (!is_column(node)) return lane(node);
    const pj_encoding& encoding = node->field->encoding;
    if (encoding.kind == PJ_TIMESTAMP) return moment_from_units(lane(node), encoding.scale);
    if (encoding.scale == 1) return moment_from_days(lane(node));
    const Lane instant = moment_from_units(lane(node), encoding.scale / PJ_SECONDS_PER_DAY);
    return moment_from_days(instant.with(instant.moment.days));
  }

  Lane constant(Node node) {
    const pj_value& value = node->site.constant;
    const Lane result{{}, node->is_null() ? ~none_ : none_, none_};
    const int64_t integer = node->is_null() ? 0 : value.as.integer;
    if (node->type == Type::Boolean || node->type == Type::Null)
      return result.with(none_.like(-integer));
    if (node->type == Type::Double)
      return result.with(code_.constant(i64.times(count_), integer).as(f64));
    return result.with(code_.constant(
        (integer == static_cast<int32_t>(integer) ? i32 : i64).times(count_), integer));
  }

  Lane junction(Node node) {
    const bool is_or = node->op == Op::Or;
    Val settled = none_;
    Lane result{{}, none_, none_};
    Val in_doubt = none_;  // unless a later term settles the row
    for (const Node term : node->arguments) {
      const Lane part = lane(term);
      // Where an earlier term is in doubt, nobody knows whether this one is reached.
      if (term->can_fail) result.undecided |= (part.undecided | in_doubt) & ~settled;
      in_doubt |= part.undecided;
      settled |= (is_or ? part.value : ~part.value) & ~(part.null | part.undecided);
      result.null |= part.null;
    }
    return {is_or ? settled : ~settled, result.null & ~settled,
            result.undecided | (in_doubt & ~settled)};
  }

  // `yes` in the rows of `taken`, and `no` in the others.
  Lane blend(Node node, Val taken, Lane yes, Lane no) {
    const auto mix = [&](Val first, Val second) { return (first & taken) | (second & ~taken); };
    Lane result;
    if (is_text(node->type)) {
      result.text = yes.text ? yes.text : no.text;
    } else if (node->type == Type::Boolean) {
      result.value = mix(yes.value, no.value);
    } else {
      // An untyped null has the bits of a boolean.
      if (yes.value.shape().lanes == 0) yes.value = no.value;
      if (no.value.shape().lanes == 0) no.value = yes.value;
      if (yes.value.shape().kind != no.value.shape().kind) {
        yes = to_real(yes);
        no = to_real(no);
      } else if (yes.value.shape() != no.value.shape()) {
        yes.value = widened(yes.value);
        no.value = widened(no.value);
      }
      result.value = yes.value.shape().lanes == 0 ? yes.value
                                                  : select(taken.conditions(), yes.value, no.value);
    }
    result.null = mix(yes.null, no.null);
    result.undecided = mix(yes.undecided, no.undecided);
    return result;
  }

  // A test that few groups need, and the others skip.
  Lane only_for(Val rows, Node test) {
    const std::array parts{Variable(none_), Variable(none_), Variable(none_)};
    const KnownLanes outside = lanes_;
    code_.rarely(rows != 0, [&] {
      const Lane result = lane(test);
      parts[0].set(result.value);
      parts[1].set(result.null);
      parts[2].set(result.undecided);
    });
    lanes_ = outside;
    return {parts[0].get(), parts[1].get(), parts[2].get()};
  }

  Lane compare(Node node) {
    const int64_t relation = node->site.option;
    const Node limit = (*node)[1];
    if ((*node)[0]->op == Op::Convert && (*(*node)[0])[0]->type == Type::Date &&
        limit->type == Type::DateTime && limit->is_constant() && !limit->is_null()) {
      return compare_days(moment((*(*node)[0])[0]), relation, limit->site.constant.as.integer);
    }
    Lane left = lane((*node)[0]);
    if (limit->type == Type::Semver) return compare_version(left, relation, limit);
    if (left.text && !limit->is_constant()) return order_texts(left, relation, lane(limit));
    if (left.text) return order_text(left, relation, limit->text(), node->op == Op::CompareFolded);
    Lane right = lane(limit);
    if (limit->type == Type::Boolean) {
      left.value = left.value.conditions().unsigned_to(i32);
      right.value = right.value.conditions().unsigned_to(i32);
    }
    return compare_numbers(left, relation, right);
  }

  Lane convert(Node node) {
    const Node from = (*node)[0];
    if (node->type == Type::Double) return to_real(lane(from));
    if (node->type != Type::DateTime) return to_integer(lane(from), node->type);
    const bool is_counted = is_column(from) && from->type == Type::Timestamp &&
                            from->field->encoding.scale <= PJ_TICKS_PER_SECOND;
    return is_counted ? ticks_from_units(lane(from), from->field->encoding.scale)
                      : ticks_from_moment(moment(from));
  }

  Lane to_timestamp(Node node) {
    const Node from = (*node)[0];
    if (from->type == Type::Date) return moment(from);
    const Lane value = lane(from);
    if (value.text) return parse_date(value, static_cast<pj_date_syntax>(node->site.option));
    return moment_from_units(value.with(widened(value.value) - PJ_TICKS_AT_UNIX_EPOCH),
                             PJ_TICKS_PER_SECOND);
  }

  Lane compute(Node node) {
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
        const Lane test = argument(0);
        // A version with a tag is false or null, and here the difference does not matter.
        return {test.value & ~test.null, none_,
                test.has_tag ? test.undecided & ~test.has_tag : test.undecided};
      }
      case Op::If: {
        const Lane condition = argument(0);
        const Val taken = condition.value & ~condition.null;
        const bool is_fallback = (*node)[0]->op == Op::IsNull && node->type == Type::Boolean &&
                                 !(*node)[1]->is_constant();
        const Lane no = argument(2);
        Lane result =
            blend(node, taken, is_fallback ? only_for(taken, (*node)[1]) : argument(1), no);
        result.undecided |= condition.undecided;
        return result;
      }
      case Op::Coalesce: {
        Lane result = argument(0);
        for (size_t i = 1; i < node->arguments.size(); i++) {
          const Val undecided = result.undecided | argument(i).undecided;
          result = blend(node, ~result.null, result, argument(i));
          result.undecided |= undecided;
        }
        return result;
      }
      case Op::Require: {
        Lane result = node->type == Type::Timestamp ? moment((*node)[0]) : argument(0);
        result.undecided |= argument(1).undecided | (result.null & ~argument(1).null);
        return result;
      }
      case Op::Now:
        return {splat(frame_->member(offsetof(StageFrame, now), i64), count_), none_, none_};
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
  const Frame* frame_ = nullptr;
  const Stage* stage_ = nullptr;
  const Options& options_;
  Val first_row_;
  unsigned count_;
  Val none_;
  Reach& reach_;
  KnownLanes& lanes_;
};

}  // namespace

Lane evaluate_on_text(Node node, Node subject, std::shared_ptr<TextLanes> text,
                      const Options& options, Reach& reach) {
  const Val none = text->sizes().emitter().constant(integer_of(text->count()), 0);
  KnownLanes known{{subject, {.null = none, .undecided = none, .text = std::move(text)}}};
  return GroupEmitter(none, options, reach, known).lane(node);
}

Lane evaluate_group(const Group& group, Node node, KnownLanes& known) {
  return GroupEmitter(group, known).lane(node);
}

Reach emit_groups(Emitter& code, const Stage& stage, const Options& options,
                  const std::function<Lane(const Group&)>& evaluate) {
  Frame frame(code, stage);
  const Val payloads = frame.member(offsetof(StageFrame, payloads));
  // A register of 32-bit lanes, but no less than a byte of a bitmap.
  const unsigned count = std::max(8U, code.target().vector_bytes / 4);
  // The groups come from each stream in turn, and the processor follows those best by itself.
  const Val stream_rows = frame.member(offsetof(StageFrame, stream_rows), i64);
  for (Frame::Input& input : frame.inputs)
    input.bytes_ahead = select(stream_rows == 0, input.bytes_ahead, 0);
  const Val stride = max(stream_rows, count);
  const Val last_row = frame.rows - count;
  const Variable next_row(code.constant(i64, 0));
  Reach reach;
  code.repeat([&] {
    const Val first_row = next_row.get();
    const Val further = first_row + stride;
    next_row.set(unpredictable_select(further <= last_row, further, further - last_row));
    const Lane result = evaluate({frame, stage, options, first_row, count, reach});
    const Val byte = first_row >> 3;
    if (stage.node->type == Type::Boolean) {
      (frame.truth + byte).store(result.value);
    } else {
      const bool is_real = result.value.shape().kind == Shape::Real;
      (payloads + first_row * sizeof(int64_t))
          .store(is_real ? result.value : widened(result.value));
    }
    // The frame's bitmaps start empty.
    if (stage.node->can_be_null) (frame.null + byte).store(result.null);
    (frame.undecided + byte).store(result.undecided);
    return first_row != last_row;
  });
  return reach;
}

Reach emit_lanes(Emitter& code, const Stage& stage, const Options& options) {
  return emit_groups(code, stage, options, [&](const Group& group) {
    KnownLanes known;
    return evaluate_group(group, stage.node, known);
  });
}

}  // namespace pj
