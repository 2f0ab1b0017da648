// Vector code reads beyond a text, and nothing is known of the memory around a single row's. But a
// page can be read whole or not at all, so the code runs where its reach stays in the text's pages.
#include "codegen/row/inline_vector_test.hpp"

#include "codegen/substring/needle_finder.hpp"
#include "codegen/vector/vector_value.hpp"

namespace pj {
namespace {

// The text is in every lane. With fewer, values cross between scalar and vector registers; with
// more, they take several registers.
constexpr unsigned lane_count = 4;
constexpr int page_bytes = 4096;
// Sizes in lanes are 32 bits wide, and must not overflow as bits.
constexpr int64_t longest_text = int64_t{1} << 27;

Val stays_in_pages(Val start, Val size, Reach reach) {
  const Val first = start.to(i64);
  return below(size - 1, longest_text) & ((first & (page_bytes - 1)) >= reach.before) &
         (((first + size - 1) & (page_bytes - 1)) < page_bytes - reach.after);
}

// The result is in the first lane.
Lane search(Node match, Val start, Val size, Reach& reach) {
  Emitter& code = start.emitter();
  const NeedleFinder finder(code, match);
  reach.after = std::max(finder.probed_bytes(), finder.verified_bytes());
  const Val no = code.constant(i1, 0);
  const Variable matches(no);
  const Variable is_in_doubt(no);
  const Variable position(code.constant(i64, 0));
  const Val last = size - finder.size();
  code.repeat([&] {
    const Val skipped = count_trailing_zeros(finder.candidates(start + position.get()));
    const Val at = position.get() + skipped;
    position.set(at);
    code.when((skipped < NeedleFinder::window) & (at <= last), [&] {
      const NeedleFinder::Verdict verdict = finder.verify(start + at);
      matches.set(verdict.matches);
      is_in_doubt.set(verdict.is_in_doubt);
      position.set(at + 1);
    });
    return ~(matches.get() | is_in_doubt.get()) & (position.get() <= last);
  });
  return {matches.get(), no, is_in_doubt.get()};
}

}  // namespace

Decision emit_shortcut(const Shortcut& shortcut, Val start, Val size, Label undecided,
                       const Options& options) {
  Emitter& code = start.emitter();
  // The guard runs first, but is written once the body has shown how far it reads.
  const Label guard = code.label();
  const Label body = code.label();
  const Label decided = code.label();
  code.jump(guard);
  code.place(body);
  Reach reach;
  const Lane lane =
      shortcut.is_search
          ? search(shortcut.on_text, start, size, reach)
          : evaluate_on_text(shortcut.on_text, shortcut.text,
                             std::make_shared<TextLanes>(start, size, lane_count, reach), options,
                             reach);
  code.branch(lane.undecided.to(i1), undecided, decided);
  code.place(guard);
  code.branch(stays_in_pages(start, size, reach), body, undecided);
  code.place(decided);
  return {lane.value.to(i1), lane.null.to(i1)};
}

}  // namespace pj
