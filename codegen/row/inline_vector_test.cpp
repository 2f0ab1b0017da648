// Vector code reads beyond a text, and nothing is known of the memory around a single row's. But a
// page can be read whole or not at all, so the code runs where its overread stays in the text's
// pages.
#include "codegen/row/inline_vector_test.hpp"

#include "codegen/substring/needle_finder.hpp"
#include "codegen/vector/group.hpp"

namespace pj {
namespace {

// The text is in every lane. With fewer, values cross between scalar and vector registers; with
// more, they take several registers.
constexpr unsigned lane_count = 4;
// Sizes in lanes are 32 bits wide, and must not overflow as bits.
constexpr int64_t longest_text = int64_t{1} << 27;

Val stays_in_pages(Val start, Val size, Overread overread) {
  const Val first = start.to(i64);
  return below(size - 1, longest_text) & ((first & (page_bytes - 1)) >= overread.before) &
         (((first + size - 1) & (page_bytes - 1)) < page_bytes - overread.after);
}

// The result is in the first lane.
VectorValue search(Node match, Val start, Val size, Overread& overread) {
  Emitter& code = start.emitter();
  const SubstringNeedle needle((*match)[1]->text(), match->site.option);
  const NeedleFinder finder(needle.variant, code.table_of(needle));
  overread.after = finder.read_bytes();
  const Val no = code.constant(i1, 0);
  const Variable matches(no);
  const Variable is_undecided(no);
  const Variable position(code.constant(i64, 0));
  const Val last = size - finder.size();
  code.repeat([&] {
    const Val skipped = count_trailing_zeros(finder.candidates(start + position.get()));
    const Val at = position.get() + skipped;
    position.set(at);
    code.when((skipped < NeedleFinder::window) & (at <= last), [&] {
      const NeedleFinder::Verdict verdict = finder.verify(start + at);
      matches.set(verdict.matches);
      is_undecided.set(verdict.is_undecided);
      position.set(at + 1);
    });
    return ~(matches.get() | is_undecided.get()) & (position.get() <= last);
  });
  return {matches.get(), no, is_undecided.get()};
}

VectorValue evaluate(const InlineVectorTest& test, Val start, Val size, const Options& options,
                     Overread& overread) {
  Group group{start.emitter().constant(integer_of(lane_count), 0), options, overread};
  group.known[test.text] = {.null = group.no_rows,
                            .undecided = group.no_rows,
                            .text = std::make_shared<TextLanes>(start, size, lane_count, overread)};
  return group.value_of(test.on_text);
}

}  // namespace

Decision emit_inline_vector_test(const InlineVectorTest& inline_test, Val start, Val size,
                                 Label undecided, const Options& options) {
  Emitter& code = start.emitter();
  // The guard runs first, but is written once the body has shown how far it reads.
  const Label guard = code.label();
  const Label body = code.label();
  const Label decided = code.label();
  code.jump(guard);
  code.place(body);
  Overread overread;
  const VectorValue lane = inline_test.is_search
                               ? search(inline_test.on_text, start, size, overread)
                               : evaluate(inline_test, start, size, options, overread);
  code.branch(lane.undecided.to(i1), undecided, decided);
  code.place(guard);
  code.branch(stays_in_pages(start, size, overread), body, undecided);
  code.place(decided);
  return {lane.value.to(i1), lane.null.to(i1)};
}

}  // namespace pj
