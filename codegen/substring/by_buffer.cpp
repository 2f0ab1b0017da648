// The SubstringByBuffer kernel: a search for a needle in rows that follow each other in
// memory. It pays for each 64 bytes and each candidate, and nothing for a row. No loop branches on
// the data:
//
//   for each window of the chunk's bytes: list it if it has candidates
//   while windows are listed:
//     for each: verify its first candidate, and list it again if it has more
//
// Where candidates are so many that the SubstringByRow kernel would be faster, it gives up.
#include "codegen/substring/kernels.hpp"
#include "codegen/substring/needle_finder.hpp"
#include "engine/plan/buffer_matches.hpp"

namespace pj {
namespace {

constexpr int window = NeedleFinder::window;
static_assert(window == BufferMatches::window_bytes);

class ByBufferEmitter {
 public:
  ByBufferEmitter(Emitter& code, const Signature& signature)
      : code_(code),
        args_(code, signature.inputs[0]),
        finder_(SubstringNeedle::Variant::numbered(signature.option), args_.constants),
        bytes_(args_.inputs[0].bytes),
        offsets_(args_.inputs[0].values),
        scratch_(args_.member(offsetof(KernelArgs, scratch))),
        listed_(code.constant(i64, 0)),
        matched_(code.constant(i64, 0)) {}

  Overread emit() {
    const Val first = offset_of(code_.constant(i64, 0));
    const Val windows = max((offset_of(args_.rows) - first + (window - 1)) / window, 1);
    list_windows(first, windows);
    const Variable allowance((args_.rows + windows) / BufferMatches::steps_for_a_candidate -
                             listed_.get());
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
    (scratch_ + offsetof(BufferMatches, count))
        .store(select(allowance.get() >= 0, matched_.get(), -1).to(i32));
    (scratch_ + offsetof(BufferMatches, needle_bytes)).store(finder_.size().to(i32));
    return {.after = finder_.read_bytes()};
  }

 private:
  static Val word(Val array, Val index) { return array + index * sizeof(int32_t); }
  [[nodiscard]] Val offset_of(Val row) const {
    return word(offsets_, row).read(i32).unsigned_to(i64);
  }
  [[nodiscard]] Val mask_at(Val index) const {
    return scratch_ + offsetof(BufferMatches, masks) + index * sizeof(uint64_t);
  }
  [[nodiscard]] Val place_at(Val index) const {
    return word(scratch_ + offsetof(BufferMatches, places), index);
  }
  [[nodiscard]] Val match_at(Val index) const {
    return word(scratch_ + offsetof(BufferMatches, positions), index);
  }

  void list_if_any(Val mask, Val place) {
    const Val count = listed_.get();
    mask_at(count).store(mask);
    place_at(count).store(place.to(i32));
    listed_.set(count + (mask != 0).unsigned_to(i64));
  }

  void list_windows(Val first, Val windows) {
    const Arguments::Input& input = args_.inputs[0];
    code_.for_each(windows * window, window, [&](Val done) {
      (input.upcoming + min(done, args_.rows * input.upcoming_width)).prefetch();
      list_if_any(finder_.candidates(bytes_ + (first + done)), first + done);
    });
  }

  void verify_first(Val index) {
    const Val mask = mask_at(index).load(i64);
    const Val place = place_at(index).load(i32).unsigned_to(i64);
    const Val position = place + count_trailing_zeros(mask);
    const auto [matches, is_undecided] = finder_.verify(bytes_ + position);
    const Val count = matched_.get();
    match_at(count).store(position.to(i32));
    (scratch_ + offsetof(BufferMatches, are_undecided) + count).store(is_undecided.unsigned_to(i8));
    matched_.set(count + (matches | is_undecided).unsigned_to(i64));
    list_if_any(mask & (mask - 1), place);
  }

  Emitter& code_;
  Arguments args_;
  NeedleFinder finder_;
  Val bytes_;
  Val offsets_;
  Val scratch_;
  Variable listed_;
  Variable matched_;
};

}  // namespace

Overread emit_substring_by_buffer(Emitter& code, const Signature& signature) {
  return ByBufferEmitter(code, signature).emit();
}

}  // namespace pj
