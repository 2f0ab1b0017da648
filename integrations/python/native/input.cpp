#include "integrations/python/native/input.hpp"

#include <cstring>
#include <string>

namespace nb = nanobind;

namespace pj::python {
namespace {

template <typename Arrow>
Arrow* open_capsule(nb::handle capsule, const char* name) {
  auto* content = static_cast<Arrow*>(PyCapsule_GetPointer(capsule.ptr(), name));
  if (content == nullptr) throw nb::python_error();
  if (content->release == nullptr) throw nb::value_error("the Arrow data was already consumed");
  return content;
}

// The class is asked rather than the object: a frame takes an unknown attribute for a column.
bool has_method(nb::handle object, nb::handle name) { return nb::hasattr(object.type(), name); }

}  // namespace

Input::Input(nb::handle data) {
  static const nb::handle as_array = PyUnicode_InternFromString("__arrow_c_array__");
  static const nb::handle as_stream = PyUnicode_InternFromString("__arrow_c_stream__");
  if (has_method(data, as_array)) {
    capsules_ = data.attr(as_array)();
    array_schema_ = open_capsule<ArrowSchema>(nb::object(capsules_[0]), "arrow_schema");
    array_ = open_capsule<ArrowArray>(nb::object(capsules_[1]), "arrow_array");
  } else if (has_method(data, as_stream)) {
    capsules_ = data.attr(as_stream)();
    stream_ = open_capsule<ArrowArrayStream>(capsules_, "arrow_array_stream");
  } else {
    const std::string message = std::string("expected data with the Arrow PyCapsule interface, ") +
                                "such as a pyarrow, Polars or pandas table or column, not " +
                                nb::inst_name(data).c_str() + "; for one value use matches()";
    throw nb::type_error(message.c_str());
  }
}

Input::~Input() {
  release_batches();
  if (stream_schema_.release != nullptr) stream_schema_.release(&stream_schema_);
}

void Input::check(int status) const {
  if (status == 0) return;
  const char* cause = stream_->get_last_error(stream_);
  throw StreamError(cause != nullptr ? cause : std::strerror(status));
}

void Input::release_batches() {
  for (ArrowArray& batch : batches_) {
    if (batch.release != nullptr) batch.release(&batch);
  }
  batches_.clear();
}

const ArrowSchema& Input::schema() {
  if (stream_ == nullptr) return *array_schema_;
  if (stream_schema_.release == nullptr) check(stream_->get_schema(stream_, &stream_schema_));
  return stream_schema_;
}

std::span<const ArrowArray> Input::read_up_to(int64_t most_rows, size_t most_batches) {
  if (stream_ == nullptr) {
    is_finished_ = true;
    return {array_, 1};
  }
  release_batches();
  for (int64_t rows = 0; rows < most_rows && batches_.size() < most_batches;) {
    ArrowArray& batch = batches_.emplace_back();
    check(stream_->get_next(stream_, &batch));
    if (batch.release == nullptr) {
      batches_.pop_back();
      is_finished_ = true;
      break;
    }
    rows += batch.length;
  }
  return batches_;
}

}  // namespace pj::python
