#include "codegen/emit/kernel_args.hpp"

namespace pj {

Arguments::Arguments(Emitter& code, std::span<const Storage> storages)
    : address(code.parameter(0)),
      rows(member(offsetof(KernelArgs, rows), i64)),
      truth(member(offsetof(KernelArgs, result))),
      null(truth + offsetof(KernelResult, null)),
      undecided(truth + offsetof(KernelResult, undecided)),
      constants(member(offsetof(KernelArgs, constants))) {
  static_assert(offsetof(KernelResult, truth) == 0);
  const Val first = member(offsetof(KernelArgs, inputs));
  for (size_t i = 0; i < storages.size(); i++) {
    const Val input = first + i * sizeof(KernelInput);
    const size_t width = storages[i] == Storage::Spans ? shared_fetch_bytes : width_of(storages[i]);
    const Val values = (input + offsetof(KernelInput, values)).read(pointer);
    const Val limits = (input + offsetof(KernelInput, limits)).read(pointer);
    const Val bytes = (input + offsetof(KernelInput, bytes)).read(pointer);
    inputs.push_back({.values = values,
                      .bytes = bytes,
                      .texts = storages[i] == Storage::Offsets ? TextRows(bytes, values, limits)
                                                               : TextRows(values, limits),
                      .valid = (input + offsetof(KernelInput, valid)).read(pointer),
                      .upcoming = (input + offsetof(KernelInput, upcoming)).read(pointer),
                      .bytes_ahead = (input + offsetof(KernelInput, bytes_ahead)).read(i64),
                      .upcoming_width = (input + offsetof(KernelInput, upcoming_width)).read(i64),
                      .row_bytes = (input + offsetof(KernelInput, row_bytes)).read(i64),
                      .most_upcoming_width = width});
  }
}

void Arguments::Input::prefetch_upcoming(Val first_row, unsigned count) const {
  for (size_t at = 0; at < most_upcoming_width * count; at += line_bytes) {
    (upcoming + first_row * upcoming_width + at).prefetch();
  }
}

void Arguments::store_answers(Val answers, Val answer_for_null) const {
  address.emitter().for_each(rows, group_rows, [&](Val row) {
    const Val group = (answers + row).load(i8.times(group_rows));
    const Val valid = (inputs[0].valid + (row >> 3)).read(integer_of(group_rows));
    for (const auto& [answer, bitmap] : {std::pair{answer_yes, truth}, std::pair{answer_null, null},
                                         std::pair{answer_undecided, undecided}}) {
      const int to_sign_bit = 7 - std::countr_zero(static_cast<unsigned>(answer));
      const Val given = ((group.as(i16) << to_sign_bit).as(i8) < 0).bits();
      const Val if_null = ((answer_for_null & int{answer}) != 0).to(valid.type());
      (bitmap + (row >> 3)).store((given & valid) | (if_null & ~valid));
    }
  });
}

}  // namespace pj
