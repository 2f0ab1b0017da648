#include "codegen/stages.hpp"

namespace pj {

Frame::Frame(Emitter& code, const Stage& stage)
    : address(code.parameter(0)),
      rows(member(offsetof(StageFrame, rows), i64)),

      truth(member(offsetof(StageFrame, truth))),
      null(member(offsetof(StageFrame, null))),
      undecided(member(offsetof(StageFrame, undecided))) {
  const Val first = member(offsetof(StageFrame, inputs));
  for (size_t i = 0; i < stage.inputs.size(); i++) {
    const Val input = first + i * sizeof(StageInput);
    inputs.push_back({.values = (input + offsetof(StageInput, values)).read(pointer),
                      .sizes = (input + offsetof(StageInput, sizes)).read(pointer),
                      .valid = (input + offsetof(StageInput, valid)).read(pointer),
                      .upcoming = (input + offsetof(StageInput, upcoming)).read(pointer),
                      .bytes_ahead = (input + offsetof(StageInput, bytes_ahead)).read(i64)});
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
