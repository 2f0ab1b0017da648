// Matches a text by walking the grammar. The parts under way are frames on the heap, so the depth
// of the input costs no machine stack. This decides every row that runs out of steps or depth:
// generated code hands those over, which is why the tiers cannot disagree on them.
#include "engine/matchers/grammar/matcher.hpp"

#include <algorithm>
#include <string_view>

#include "engine/matchers/grammar/object.hpp"
#include "engine/matchers/grammar/workspace.hpp"
#include "engine/matchers/operations.h"

namespace pj::grammar {
namespace {

enum class Outcome : uint8_t { Matched, NoMatch, RowError };

// Each step returns the part to enter next, or nullptr once `matched_` tells how the last ended.
class Matcher {
 public:
  Matcher(pj_context* context, const Grammar& grammar, pj_text text, bool logs_all)
      : context_(context),
        grammar_(grammar),
        text_(text.data, text.size),
        logs_all_(logs_all),
        frames_(workspace(context).frames),
        log_(log_with_room(context, 0)) {}

  Outcome run() {
    const auto budget =
        static_cast<int64_t>(std::min(context_->limits.grammar_steps, max_grammar_steps)) +
        allowed_steps_per_byte * static_cast<int64_t>(text_.size());
    frames_.clear();
    const Part* next = attempt(grammar_.start);
    while (next != nullptr || !frames_.empty()) {
      next = next != nullptr ? enter(*next) : resume(frames_.back());
      if (grammar_.metered && steps_ > budget) {
        pj_fail_over_limit(context_, "the grammar backtracks too much", PJ_OVER_GRAMMAR_STEPS,
                           context_->limits.grammar_steps);
        return Outcome::RowError;
      }
      if (depth_ > max_call_depth) {
        pj_fail(context_, "the text is nested too deeply: over %zu calls of rules", max_call_depth);
        return Outcome::RowError;
      }
    }
    return matched_ && position_ == text_.size() ? Outcome::Matched : Outcome::NoMatch;
  }

  [[nodiscard]] size_t events() const { return events_; }

 private:
  const Part* end(bool matched) {
    matched_ = matched;
    return nullptr;
  }

  const Part* leave(bool matched) {
    frames_.pop_back();
    return end(matched);
  }

  const Part* attempt(PartId id) {
    const Part& part = grammar_.parts[id];
    if (!part.nullable &&
        (position_ == text_.size() || !part.first[static_cast<uint8_t>(text_[position_])])) {
      return end(false);
    }
    steps_ += part.steps;
    return &part;
  }

  void go_back(const Frame& frame) {
    position_ = frame.position;
    events_ = frame.events;
  }

  void log(const Property& property, const Event& event) {
    if (!logs_all_ && !property.checked) return;
    if (events_ == log_->capacity) log_ = log_with_room(context_, events_);
    log_->events[events_++] = event;
  }

  const Part* enter_literal(std::string_view literal) {
    if (!text_.substr(position_).starts_with(literal)) return end(false);
    position_ += literal.size();
    return end(true);
  }

  const Part* enter_run(const Part& part) {
    const size_t begin = position_;
    const size_t limit =
        part.max == unbounded ? text_.size() : std::min(text_.size(), begin + part.max);
    position_ = grammar_.classes[part.index].end_of_run(text_.substr(0, limit), begin);
    steps_ += static_cast<int64_t>(position_ - begin) / run_bytes_per_step;
    return end(position_ - begin >= part.min);
  }

  const Part* enter(const Part& part) {
    if (part.kind == Kind::Literal) return enter_literal(grammar_.literals[part.index]);
    if (part.kind == Kind::Run) return enter_run(part);
    if (part.kind == Kind::Class) {
      const size_t size = grammar_.classes[part.index].member_size(text_.substr(position_));
      position_ += size;
      return end(size > 0);
    }
    frames_.push_back({&part, 0, position_, events_});
    switch (part.kind) {
      case Kind::Sequence:
        return end(true);
      case Kind::Call:
        ++depth_;
        return attempt(grammar_.rules[part.index].body);
      case Kind::Property:
        if (const Property& property = grammar_.properties[part.index];
            property.form == Form::Object) {
          log(property, {part.index, 0, 0});
        }
        return &grammar_.parts[part.children[0]];
      case Kind::Except:
        return position_ == text_.size() ? leave(false) : attempt(part.children[0]);
      default:
        return attempt(part.children[0]);
    }
  }

  const Part* resume(Frame& frame) {
    const Part& part = *frame.part;
    switch (part.kind) {
      case Kind::Sequence:
        if (!matched_ || frame.done == part.children.size()) return leave(matched_);
        return &grammar_.parts[part.children[frame.done++]];
      case Kind::Choice:
        if (matched_ || ++frame.done == part.children.size()) return leave(matched_);
        go_back(frame);
        return attempt(part.children[frame.done]);
      case Kind::Repeat:
        return resume_repeat(frame);
      case Kind::Except:
        go_back(frame);
        position_ = end_of_character(text_.data(), position_, text_.size());
        return leave(!matched_);
      case Kind::Property:
        if (matched_) capture(frame);
        return leave(matched_);
      default:
        --depth_;
        return leave(matched_);
    }
  }

  const Part* resume_repeat(Frame& frame) {
    const Part& part = *frame.part;
    const bool has_enough = frame.done >= part.min;
    if (!matched_ || (has_enough && part.max == unbounded && position_ == frame.position)) {
      go_back(frame);
      return leave(has_enough);
    }
    frame = {&part, frame.done + 1, position_, events_};
    if (part.max != unbounded && frame.done == part.max) return leave(true);
    return attempt(part.children[0]);
  }

  void capture(const Frame& frame) {
    const Property& property = grammar_.properties[frame.part->index];
    const auto begin = static_cast<int64_t>(frame.position);
    const auto end = static_cast<int64_t>(position_);
    steps_ += grammar_.steps_to_capture(property) + (property.keeps_text() ? end - begin : 0);
    log(property, {property.form == Form::Object ? end_of_object : frame.part->index, begin, end});
  }

  pj_context* context_;
  const Grammar& grammar_;
  std::string_view text_;
  bool logs_all_;
  std::vector<Frame>& frames_;
  const Log* log_;

  size_t position_ = 0;
  size_t events_ = 0;
  size_t depth_ = 0;
  int64_t steps_ = 0;
  bool matched_ = false;
};

}  // namespace

size_t end_of_run(const pj_site* site, size_t index, const char* text, size_t position,
                  size_t limit) {
  return grammar_of(site).classes[index].end_of_run({text, limit}, position);
}

size_t end_of_character(const char* text, size_t position, size_t size) {
  return position + first_character({text + position, size - position}).size;
}

int64_t end_of_member(const pj_site* site, size_t index, const char* text, size_t position,
                      size_t size) {
  const size_t taken =
      grammar_of(site).classes[index].member_size({text + position, size - position});
  return taken == 0 ? -1 : static_cast<int64_t>(position + taken);
}

}  // namespace pj::grammar

using pj::grammar::grammar_of;
using pj::grammar::Matcher;
using pj::grammar::Outcome;

PJ_DEFINE(pj_parses) {
  Matcher matcher(context, grammar_of(site), arguments[0]->as.text, false);
  const Outcome outcome = matcher.run();
  if (outcome != Outcome::Matched)
    return outcome == Outcome::NoMatch && pj_set_boolean(result, false);
  return pj::grammar::check_object(context, site, arguments, result, matcher.events());
}

PJ_DEFINE(pj_capture) {
  Matcher matcher(context, grammar_of(site), arguments[0]->as.text, true);
  const Outcome outcome = matcher.run();
  if (outcome != Outcome::Matched) return outcome == Outcome::NoMatch && pj_set_null(result);
  return pj::grammar::build_object(context, site, arguments, result, matcher.events());
}
