// The generators of the kinds of kernel, and what they share.
#pragma once

#include "codegen/emit/text_rows.hpp"
#include "engine/plan/backend.hpp"

namespace pj {

// Each writes the body of a function that takes a KernelArgs, and says how far it reads.
Overread emit_vector(Emitter& code, const Kernel& kernel, const Options& options);
Overread emit_short_forms(Emitter& code, const Kernel& kernel, const Options& options);
Overread emit_substring_by_row(Emitter& code, const Kernel& kernel);
Overread emit_substring_by_buffer(Emitter& code, const Kernel& kernel);
Overread emit_hash_set(Emitter& code, const Kernel& kernel);
Overread emit_answer_cache(Emitter& code, const Kernel& kernel);

// The members of the KernelArgs, read once at the function's start.
struct Arguments {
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

  Arguments(Emitter& code, const Kernel& kernel);

  [[nodiscard]] Val member(size_t offset, ValueType type = pointer) const {
    return (address + offset).read(type);
  }

  // Turns an Answer for each row, in bytes, into the args's results.
  void store_answers(Val answers, Val answer_for_null) const;

  Val address;
  Val rows;
  Val truth;
  Val null;
  Val undecided;
  std::vector<Input> inputs;
};

}  // namespace pj
