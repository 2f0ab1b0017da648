#include "codegen/emit/kernel_args.hpp"

namespace pj {

Frame::Frame(Emitter& code, const Stage& stage)
    : address(code.parameter(0)),
      rows(member(offsetof(StageFrame, rows), i64)),
      truth(member(offsetof(StageFrame, result))),
      null(truth + offsetof(StageResult, null)),
      undecided(truth + offsetof(StageResult, undecided)) {
  static_assert(offsetof(StageResult, truth) == 0);
  const Val first = member(offsetof(StageFrame, inputs));
  for (size_t i = 0; i < stage.inputs.size(); i++) {
    const Val input = first + i * sizeof(StageInput);
    const pj_encoding& encoding = stage.inputs[i]->field->encoding;
    const Val values = (input + offsetof(StageInput, values)).read(pointer);
    const Val limits = (input + offsetof(StageInput, limits)).read(pointer);
    const Val bytes = (input + offsetof(StageInput, bytes)).read(pointer);
    inputs.push_back({.values = values,
                      .bytes = bytes,
                      .texts = has_offsets(encoding) ? TextRows(bytes, values, limits)
                                                     : TextRows(values, limits),
                      .valid = (input + offsetof(StageInput, valid)).read(pointer),
                      .upcoming = (input + offsetof(StageInput, upcoming)).read(pointer),
                      .bytes_ahead = (input + offsetof(StageInput, bytes_ahead)).read(i64),
                      .upcoming_width = is_text(stage.inputs[i]->type) && !has_offsets(encoding)
                                            ? shared_fetch_bytes
                                            : encoding.width});
  }
}

void Frame::Input::prefetch_upcoming(Val first_row, unsigned count) const {
  for (size_t at = 0; at < upcoming_width * count; at += line_bytes) {
    (upcoming + first_row * upcoming_width + at).prefetch();
  }
}

void Frame::store_answers(Val answers, Val answer_for_null) const {
  address.emitter().for_each(rows, group_rows, [&](Val row) {
    const Val group = (answers + row).load(i8.times(group_rows));
    const Val valid = (inputs[0].valid + (row >> 3)).read(integer_of(group_rows));
    for (const auto& [answer, bitmap] : {std::pair{answer_yes, truth}, std::pair{answer_null, null},
                                         std::pair{answer_unknown, undecided}}) {
      const int to_sign_bit = 7 - std::countr_zero(static_cast<unsigned>(answer));
      const Val given = ((group.as(i16) << to_sign_bit).as(i8) < 0).bits();
      const Val if_null = ((answer_for_null & int{answer}) != 0).to(valid.shape());
      (bitmap + (row >> 3)).store((given & valid) | (if_null & ~valid));
    }
  });
}

}  // namespace pj
