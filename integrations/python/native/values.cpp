#include "integrations/python/native/values.hpp"

#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>

#include <deque>

#include "integrations/python/native/input.hpp"

namespace nb = nanobind;

namespace pj::python {

// Values other than the commonest are converted in Python.
predjit_value value_of(nb::handle object, bool is_exact, nb::list& kept) {
  PyObject* raw = object.ptr();
  if (object.is_none()) return {PREDJIT_NULL};
  if (PyBool_Check(raw)) return {PREDJIT_BOOLEAN, {.integer = raw == Py_True ? 1 : 0}};
  if (PyFloat_Check(raw)) return {PREDJIT_DOUBLE, {.real = PyFloat_AsDouble(raw)}};
  if (int64_t integer = 0; PyLong_Check(raw) && nb::try_cast(object, integer)) {
    return {PREDJIT_LONG, {.integer = integer}};
  }
  if (std::string_view text; nb::try_cast(object, text)) {
    kept.append(object);
    return {PREDJIT_STRING, {.text = {std::data(text), text.size()}}};
  }
  const nb::object converted = nb::module_::import_("predjit._values")
                                   .attr(is_exact ? "convert_exactly" : "convert")(object);
  const nb::object payload = converted[1];
  if (converted[0].is_none()) return value_of(payload, is_exact, kept);
  const auto type = static_cast<predjit_type>(nb::cast<int>(converted[0]));
  if (nb::isinstance<nb::tuple>(payload)) {
    const auto first = nb::cast<int64_t>(payload[0]);
    const auto nanoseconds = nb::cast<int64_t>(payload[1]);
    if (type == PREDJIT_INTERVAL)
      return {type, {.interval = {0, static_cast<int32_t>(first), nanoseconds}}};
    return {type, {.timestamp = {first, static_cast<int32_t>(nanoseconds)}}};
  }
  if (!nb::isinstance<nb::bytes>(payload)) return {type, {.integer = nb::cast<int64_t>(payload)}};
  kept.append(payload);
  const auto bytes = nb::borrow<nb::bytes>(payload);
  return {type, {.text = {bytes.c_str(), bytes.size()}}};
}

predjit::Parameters parameters_of(const nb::dict& given) {
  nb::list kept;
  std::deque<std::string> names;
  std::deque<std::vector<predjit_value>> values;
  std::deque<Input> columns;
  std::vector<predjit_parameter> parameters;
  for (const auto& [key, content] : given) {
    const char* name = names.emplace_back(nb::cast<std::string>(key)).c_str();
    std::vector<predjit_value>& converted = values.emplace_back();
    const bool is_single = nb::isinstance<nb::tuple>(content);
    if (is_single || nb::isinstance<nb::list>(content)) {
      converted.reserve(nb::len(content));
      for (const nb::handle value : content) converted.push_back(value_of(value, true, kept));
    } else {
      Input& column = columns.emplace_back(content);
      for (const ArrowArray& part : column.read_all())
        parameters.push_back(predjit::Parameters::list(name, column.schema(), part));
    }
    parameters.push_back(is_single ? predjit::Parameters::value(name, converted[0])
                                   : predjit::Parameters::list(name, converted));
  }
  return predjit::Parameters(parameters);
}

}  // namespace pj::python
