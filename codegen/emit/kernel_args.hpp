// The generators of the kinds of stage, and what they share.
#pragma once

#include "codegen/emit/text_rows.hpp"
#include "engine/plan/backend.hpp"

namespace pj {

// Each writes the body of a function that takes a StageFrame, and says how far it reads.
Reach emit_lanes(Emitter& code, const Stage& stage, const Options& options);
Reach emit_screen(Emitter& code, const Stage& stage, const Options& options);
Reach emit_search(Emitter& code, const Stage& stage);
Reach emit_scan(Emitter& code, const Stage& stage);
Reach emit_lookup(Emitter& code, const Stage& stage);
Reach emit_recall(Emitter& code, const Stage& stage);

// The members of the StageFrame, read once at the function's start.
struct Frame {
  struct Input {
    Val values;
    Val bytes;
    TextRows texts;
    Val valid;
    Val upcoming;
    Val bytes_ahead;
    size_t upcoming_width = 0;

    // The share of the next chunk that goes with these rows.
    void prefetch_upcoming(Val first_row, unsigned count) const;
  };

  Frame(Emitter& code, const Stage& stage);

  [[nodiscard]] Val member(size_t offset, Shape shape = pointer) const {
    return (address + offset).read(shape);
  }

  // Turns an Answer for each row, in bytes, into the frame's results.
  void store_answers(Val answers, Val answer_for_null) const;

  Val address;
  Val rows;
  Val truth;
  Val null;
  Val undecided;
  std::vector<Input> inputs;
};

}  // namespace pj
