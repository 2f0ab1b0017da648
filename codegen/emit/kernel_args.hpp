// A kernel takes a KernelArgs. The function that writes its body returns how far it reads.
#pragma once

#include "codegen/emit/text_rows.hpp"
#include "engine/plan/backend.hpp"

namespace pj {

// The members of the KernelArgs, read once at the function's start.
struct Arguments {
  struct Input {
    Val values;
    Val bytes;
    TextRows texts;
    Val valid;
    Val upcoming;
    Val bytes_ahead;
    Val upcoming_width;
    Val row_bytes;
    size_t most_upcoming_width = 0;

    // The share of the next chunk that goes with these rows.
    void prefetch_upcoming(Val first_row, unsigned count) const;
  };

  Arguments(Emitter& code, std::span<const Storage> storages);
  Arguments(Emitter& code, Storage storage) : Arguments(code, {&storage, 1}) {}

  [[nodiscard]] Val member(size_t offset, ValueType type = pointer) const {
    return (address + offset).read(type);
  }

  // Turns an Answer for each row, in bytes, into the kernel's results.
  void store_answers(Val answers, Val answer_for_null) const;

  Val address;
  Val rows;
  Val truth;
  Val null;
  Val undecided;
  Val constants;
  std::vector<Input> inputs;
};

}  // namespace pj
