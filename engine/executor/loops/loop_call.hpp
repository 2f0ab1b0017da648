// What a column loop is given, and where it puts its results.
#pragma once

#include "engine/base/overread.hpp"
#include "engine/executor/workspace.hpp"

namespace pj {

constexpr Overread loop_overread{.before = 16, .after = 96};

// The texts that steps make for all the rows in hand. Past this, the rest are left undecided.
constexpr size_t most_scratch_bytes = size_t{16} << 20;

// Whether the overread of a text that is not empty stays in its pages.
inline bool has_room(pj_text text, Overread overread) {
  const auto start = reinterpret_cast<uintptr_t>(text.data);
  return !overread.needs_copies && start % page_bytes >= static_cast<size_t>(overread.before) &&
         -(start + text.size) % page_bytes >= static_cast<size_t>(overread.after);
}

// The values of an argument.
class Texts {
 public:
  Texts() = default;
  explicit Texts(const KernelInput& input) : input_(input) {}
  explicit Texts(std::string_view fixed) : fixed_(fixed) {}

  [[nodiscard]] PJ_ALWAYS_INLINE std::string_view operator[](int row) const {
    return input_.values != nullptr ? text_at(input_, row) : fixed_;
  }

  // The same, in a loop that reads them all.
  [[nodiscard]] PJ_ALWAYS_INLINE std::string_view next(int row) const {
    const std::string_view text = text_at(input_, row);
    prefetch(std::data(text), input_.bytes_ahead);
    if (input_.row_bytes >= line_bytes / 2)
      prefetch(std::data(text), input_.bytes_ahead + line_bytes);
    return text;
  }

 private:
  KernelInput input_;
  std::string_view fixed_;
};

template <typename Number>
class Numbers {
 public:
  explicit Numbers(const Slot& slot)
      : values_(slot.fixed != nullptr ? &slot.fixed->as : slot.input.values),
        row_mask_(slot.fixed != nullptr ? 0 : -1),
        is_narrow_(slot.storage == Storage::Int32) {}

  [[nodiscard]] PJ_ALWAYS_INLINE Number operator[](int row) const {
    if (std::is_integral_v<Number> && is_narrow_) return load<int32_t>(values_, row);
    return load<Number>(values_, row & row_mask_);
  }

 private:
  const void* values_;
  int row_mask_;
  bool is_narrow_;
};

// Where the results go, by their type.
struct SpanWriter {
  PJ_ALWAYS_INLINE bool operator()(int row, const char* start, int64_t size) const {
    spans->starts[row] = start;
    spans->sizes[row] = static_cast<int32_t>(size);
    return true;
  }

  // For a text from elsewhere. False if it cannot stay where it is.
  PJ_ALWAYS_INLINE bool operator()(int row, pj_text text) const {
    return text.size == 0 || (text.size <= most_scratch_bytes && has_room(text, overread) &&
                              (*this)(row, text.data, static_cast<int64_t>(text.size)));
  }

  TextSpans* spans;
  Overread overread;
};

class LoopCall {
 public:
  LoopCall(Workspace& workspace, const Step& step, const RowSet& rows, int count, Overread overread,
           Slot& result)
      : node(step.expression),
        rows(rows),
        count(count),
        result(result),
        context(workspace.step_context),
        cpu(workspace.cpu),
        workspace_(workspace),
        step_(step),
        overread_(overread) {}

  [[nodiscard]] const Slot& argument(size_t index) const {
    return workspace_.memory->slot(step_.arguments[index]);
  }
  [[nodiscard]] const pj_value& fixed(size_t index) const { return *argument(index).fixed; }
  [[nodiscard]] std::string_view fixed_text(size_t index) const {
    return {fixed(index).as.text.data, fixed(index).as.text.size};
  }
  [[nodiscard]] Texts texts() const { return Texts(argument(0).input); }
  // Of a first argument whose type has no lanes.
  [[nodiscard]] const pj_value* values() const {
    return static_cast<const pj_value*>(argument(0).input.values);
  }
  [[nodiscard]] SpanWriter spans() const { return {&result.buffer().spans, overread_}; }
  [[nodiscard]] int64_t* words() const { return result.buffer().words.data(); }

  // Memory for new texts, with room for any overread or overwrite around it. It counts as made for
  // one row, so the limit on that holds. Where there is none, all rows are left.
  char* make_room(size_t bytes) {
    const size_t all = overread_.before + bytes + overread_.after;
    void* room =
        context.row_bytes + all <= most_scratch_bytes ? pj_scratch(&context, all) : nullptr;
    if (room == nullptr) left = rows;
    return room != nullptr ? static_cast<char*>(room) + overread_.before : nullptr;
  }

  template <typename State>
  State& learned() {
    return workspace_.steps[step_.index].learned<State>();
  }

  // `decide` is PJ_ALWAYS_INLINE, holds what it needs by value, and returns false to leave its row.
  template <typename Decide>
  void for_each_row(const Decide& decide) {
    SelectionVector list;
    list.assign(rows);
    call_for(cpu, [&]() PJ_ALWAYS_INLINE {
      Decide own = decide;
      for (const int row : std::span(list.rows.data(), list.count)) {
        if (!own(row)) [[unlikely]]
          left.add(row);
      }
    });
  }

  // The same for `decide(row, out)`, which writes a text at `out` and moves it on.
  template <typename Decide>
  void for_each_row(char* room, const Decide& decide) {
    struct Writing {
      PJ_ALWAYS_INLINE bool operator()(int row) { return decide(row, out); }

      Decide decide;
      char* out;
    };
    for_each_row(Writing{decide, room});
  }

  const Node node;
  const RowSet& rows;  // in which no argument is null or undecided
  const int count;     // of all the rows in hand
  Slot& result;
  pj_context& context;
  const Cpu cpu;
  RowSet left;  // to the operation's function

 private:
  Workspace& workspace_;
  const Step& step_;
  Overread overread_;
};

// slices.cpp
void slice_texts(LoopCall& call);
void trim_texts(LoopCall& call);
// searches.cpp
constexpr size_t longest_loop_needle = block_bytes;
void split_texts(LoopCall& call);
void replace_in_texts(LoopCall& call);
// copies.cpp
void change_case(LoopCall& call);
void join_texts(LoopCall& call);
void spell_integers(LoopCall& call);
// sets.cpp
void look_up_counts(LoopCall& call);
void look_up_reals(LoopCall& call);
void look_up_texts(LoopCall& call);
// reals.cpp
void round_reals(LoopCall& call);
void take_logarithms(LoopCall& call);
void raise_reals(LoopCall& call);
// values.cpp
void narrow_values(LoopCall& call);
void compare_numbers(LoopCall& call);
// lists.cpp
void pick_items(LoopCall& call);
void find_integers(LoopCall& call);
// zones.cpp
void shift_counts(LoopCall& call);
// number_layouts.cpp, date_layouts.cpp and version_layouts.cpp
void read_numbers(LoopCall& call);
void read_dates(LoopCall& call);
void read_versions(LoopCall& call);

}  // namespace pj
