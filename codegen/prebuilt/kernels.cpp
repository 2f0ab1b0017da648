#include "codegen/prebuilt/kernels.hpp"

#include "codegen/lookup/kernels.hpp"
#include "codegen/substring/kernels.hpp"
#include "codegen/vector/group.hpp"
#include "codegen/vector/kernels.hpp"
#include "runtime/number/decimal.h"

namespace pj {
namespace {

Type type_held_in(Storage storage) {
  switch (storage) {
    case Storage::Bits:
      return Type::Boolean;
    case Storage::Real:
    case Storage::FixedReal:
      return Type::Double;
    case Storage::Offsets:
    case Storage::Spans:
    case Storage::FixedText:
      return Type::Text;
    default:
      return Type::Long;
  }
}

Overread emit_anchored(Emitter& code, const Signature& signature) {
  const Options options;
  Builder builder(options);
  const Node text = builder.subject_of_type(Type::Text);
  const Kernel kernel{
      signature, builder.match(text, PJ_WHOLE, false, text), {{text, signature.inputs[0]}}};
  return emit_groups(code, kernel, options, [&](Group& group) {
    return match_anchored(group.value_of(text), AnchoredNeedle::Variant::numbered(signature.option),
                          group.args->constants);
  });
}

Overread emit_operation(Emitter& code, const Signature& signature) {
  Options options;
  if ((signature.option & Signature::decimal_comma) != 0) options.flags = PREDJIT_DECIMAL_COMMA;
  const int option = signature.option & ~Signature::decimal_comma;
  Builder builder(options);
  Kernel kernel{signature};
  if (signature.op == Op::Subject) {
    kernel.expression = builder.subject_of_type(signature.type);
    const auto scale =
        signature.type == Type::TimeSpan ? static_cast<int64_t>(pj_power_of_ten(option)) : option;
    kernel.inputs = {{kernel.expression, signature.inputs[0], scale}};
    return emit_vector(code, kernel, options);
  }
  std::vector<Node> arguments;
  for (const Storage storage : signature.inputs) {
    if (storage == Storage::None) break;
    kernel.inputs.push_back(
        {arguments.emplace_back(builder.subject_of_type(type_held_in(storage))), storage});
  }
  kernel.expression =
      builder.call(signature.op, arguments, {.option = option, .type = signature.type});
  return emit_vector(code, kernel, options);
}

}  // namespace

Overread emit_prebuilt(Emitter& code, const Signature& signature) {
  switch (signature.kind) {
    case KernelKind::Anchored:
      return emit_anchored(code, signature);
    case KernelKind::SubstringByRow:
      return emit_substring_by_row(code, signature);
    case KernelKind::SubstringByBuffer:
      return emit_substring_by_buffer(code, signature);
    case KernelKind::HashSet:
      return emit_hash_set(code, signature);
    case KernelKind::AnswerCache:
      return emit_answer_cache(code, signature);
    default:
      return emit_operation(code, signature);
  }
}

std::string name_of(const Signature& signature) {
  constexpr std::array kinds{"Vector",         "ShortForms",        "Anchored",
                             "SubstringByRow", "SubstringByBuffer", "HashSet",
                             "AnswerCache"};
  if (signature.op == Op::Constant) return kinds.at(static_cast<size_t>(signature.kind));
  return signature.op == Op::Subject ? "Load" : std::string(operation(signature.op).name);
}

}  // namespace pj
