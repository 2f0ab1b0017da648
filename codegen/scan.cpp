// The Scan stage: a search for a constant needle in rows that follow each other in memory. It pays
// for each 64 bytes and each candidate, and nothing for a row. No loop branches on the data:
//
//   for each window of the chunk's bytes: list it if it has candidates
//   while windows are listed:
//     for each: verify its first candidate, and list it again if it has more
//   for each match: find its row by the offsets, and set that row's bit if the match ends within it
//
// Where candidates are so many that the Search stage would be faster, it gives up.
#include "codegen/needle_finder.hpp"
#include "codegen/stages.hpp"

namespace pj {
namespace {

constexpr int window = NeedleFinder::window;
constexpr int most_windows = most_scanned_bytes / window + memory_streams;
// A candidate costs about three times what the Search stage spends on a row or a window.
constexpr int steps_for_a_candidate = 3;
constexpr int most_candidates = (chunk_rows + most_windows) / steps_for_a_candidate;

// Every 16th row's offset is a signpost, and every 8th of those is one again.
constexpr int together = 8;
constexpr int near_posts = chunk_rows / group_rows;
constexpr int far_posts = near_posts / together;

struct Scratch {
  uint64_t masks[most_windows];
  int32_t places[most_windows];  // of the listed windows, and later the rows of the matches
  int32_t matches[most_candidates + together];
  bool doubts[most_candidates + 1];
  int32_t near[near_posts];
  int32_t far[far_posts];
};
static_assert(sizeof(Scratch) <= scan_scratch_bytes);

class ScanEmitter {
 public:
  ScanEmitter(Emitter& code, const Stage& stage)
      : code_(code),
        frame_(code, stage),
        finder_(code, stage.node),
        stride_(stage.inputs[0]->field->encoding.width),
        bytes_(frame_.inputs[0].bytes),
        offsets_(frame_.inputs[0].values),
        scratch_(frame_.member(offsetof(StageFrame, scratch))),
        listed_(code.constant(i64, 0)),
        matched_(code.constant(i64, 0)) {}

  Reach emit() {
    const Val first = offset_of(code_.constant(i64, 0));
    const Val windows = max((offset_of(frame_.rows) - first + (window - 1)) / window, 1);
    list_windows(first, windows);
    const Variable allowance((frame_.rows + windows) / steps_for_a_candidate - listed_.get());
    const auto goes_on = [&] { return (listed_.get() != 0) & (allowance.get() >= 0); };
    code_.when(goes_on(), [&] {
      code_.repeat([&] {
        const Val count = listed_.get();
        listed_.set(code_.constant(i64, 0));
        code_.for_each(count, 1, [&](Val i) { verify_first(i); });
        allowance.set(allowance.get() - listed_.get());
        return goes_on();
      });
    });
    frame_.member(offsetof(StageFrame, gave_up)).store((allowance.get() < 0).unsigned_to(i8));
    code_.when((matched_.get() != 0) & (allowance.get() >= 0), [&] { mark_rows(); });
    return {.after = std::max(finder_.probed_bytes(), window + finder_.verified_bytes())};
  }

 private:
  static Val word(Val array, Val index) { return array + index * sizeof(int32_t); }
  [[nodiscard]] Val offset_of(Val row) const {
    return word(offsets_, row).read(i32).unsigned_to(i64);
  }
  [[nodiscard]] Val mask_at(Val index) const {
    return scratch_ + offsetof(Scratch, masks) + index * sizeof(uint64_t);
  }
  [[nodiscard]] Val place_at(Val index) const {
    return word(scratch_ + offsetof(Scratch, places), index);
  }
  [[nodiscard]] Val row_at(Val index) const { return place_at(index); }
  [[nodiscard]] Val match_at(Val index) const {
    return word(scratch_ + offsetof(Scratch, matches), index);
  }

  void list_if_any(Val mask, Val place) {
    const Val count = listed_.get();
    mask_at(count).store(mask);
    place_at(count).store(place.to(i32));
    listed_.set(count + (mask != 0).unsigned_to(i64));
  }

  // The last streams may overlap, which only finds some matches twice.
  void list_windows(Val first, Val windows) {
    const Val length = (windows + (memory_streams - 1)) / memory_streams;
    std::vector<Val> origins;
    origins.reserve(memory_streams);
    for (int stream = 0; stream < memory_streams; stream++) {
      origins.push_back(first + min(length * stream, windows - length) * window);
    }
    code_.for_each(length * window, window, [&](Val done) {
      (frame_.inputs[0].upcoming + min(done, frame_.rows * stride_)).prefetch();
      for (const Val origin : origins) {
        list_if_any(finder_.candidates(bytes_ + (origin + done)), origin + done);
      }
    });
  }

  void verify_first(Val index) {
    const Val mask = mask_at(index).load(i64);
    const Val place = place_at(index).load(i32).unsigned_to(i64);
    const Val position = place + count_trailing_zeros(mask);
    const auto [matches, is_in_doubt] = finder_.verify(bytes_ + position);
    const Val count = matched_.get();
    match_at(count).store(position.to(i32));
    (scratch_ + offsetof(Scratch, doubts) + count).store(is_in_doubt.unsigned_to(i8));
    matched_.set(count + (matches | is_in_doubt).unsigned_to(i64));
    list_if_any(mask & (mask - 1), place);
  }

  void mark_rows() {
    const Val near = scratch_ + offsetof(Scratch, near);
    const Val far = scratch_ + offsetof(Scratch, far);
    code_.for_each(code_.constant(i64, near_posts), 1, [&](Val post) {
      const Val row = post * group_rows;
      word(near, post)
          .store(select(row < frame_.rows, offset_of(min(row, frame_.rows)), INT32_MAX).to(i32));
    });
    code_.for_each(code_.constant(i64, far_posts), 1,
                   [&](Val post) { word(far, post).store(word(near, post * together).load(i32)); });

    // One loop would be a chain of steps too long for the processor to overlap its rounds.
    code_.for_each(matched_.get(), together, [&](Val i) {
      const Val positions = match_at(i).load(i32.times(together));
      Val posts = positions.like(int64_t{far_posts - 1});
      for (int post = 1; post < far_posts; post++) {
        posts =
            posts + (splat((far + post * sizeof(int32_t)).load(i32), together) > positions).to(i32);
      }
      row_at(i).store(posts);
    });
    descend(near, together);
    descend(offsets_, group_rows);
    code_.for_each(matched_.get(), 1, [&](Val i) {
      const Val row = row_at(i).load(i32).unsigned_to(i64);
      const Val position = match_at(i).load(i32).unsigned_to(i64);
      const Val fits = position + finder_.size() <= offset_of(row + 1);
      const Val is_in_doubt = (scratch_ + offsetof(Scratch, doubts) + i).load(i8) != 0;
      const Val byte = frame_.truth +
                       is_in_doubt.unsigned_to(i64) * offsetof(StageResult, undecided) + (row >> 3);
      byte.store(byte.load(i8) | (fits.unsigned_to(i64) << (row & 7)).to(i8));
    });
  }

  // For each match, goes from its signpost to the last offset below that one that is not beyond it.
  void descend(Val offsets, int count) {
    code_.for_each(matched_.get(), 1, [&](Val i) {
      const Val first = row_at(i).load(i32) * count;
      const Val position = splat(match_at(i).load(i32), together);
      Val last = first + (count - 1);
      for (int part = 0; part < count; part += together) {
        const Val some = (word(offsets, first.unsigned_to(i64)) + part * sizeof(int32_t))
                             .load(i32.times(together));
        last = last - count_ones((some > position).bits().unsigned_to(i32));
      }
      row_at(i).store(last);
    });
  }

  Emitter& code_;
  Frame frame_;
  NeedleFinder finder_;
  int32_t stride_;  // of the column's own values
  Val bytes_;
  Val offsets_;
  Val scratch_;
  Variable listed_;
  Variable matched_;
};

}  // namespace

Reach emit_scan(Emitter& code, const Stage& stage) { return ScanEmitter(code, stage).emit(); }

}  // namespace pj
