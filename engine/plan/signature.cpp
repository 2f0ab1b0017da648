#include "engine/plan/signature.hpp"

namespace pj {

Storage storage_of(const pj_encoding& encoding) {
  switch (encoding.layout) {
    case PJ_LAYOUT_BITS:
      return Storage::Bits;
    case PJ_LAYOUT_INT8:
      return encoding.kind == PJ_BOOLEAN ? Storage::Bool8 : Storage::Int8;
    case PJ_LAYOUT_INT16:
      return Storage::Int16;
    case PJ_LAYOUT_INT32:
      return Storage::Int32;
    case PJ_LAYOUT_UINT8:
      return Storage::UInt8;
    case PJ_LAYOUT_UINT16:
      return Storage::UInt16;
    case PJ_LAYOUT_UINT32:
      return Storage::UInt32;
    case PJ_LAYOUT_UINT64:
      return Storage::UInt64;
    case PJ_LAYOUT_FLOAT32:
      return Storage::Float32;
    case PJ_LAYOUT_FLOAT64:
      return Storage::Real;
    case PJ_LAYOUT_DECIMAL:
      if (encoding.width > 16) return Storage::None;
      return encoding.width == 4   ? Storage::Int32
             : encoding.width == 8 ? Storage::Int64
                                   : Storage::Int128;
    case PJ_LAYOUT_OFFSETS32:
    case PJ_LAYOUT_OFFSETS64:
      return Storage::Offsets;
    case PJ_LAYOUT_VIEWS:
    case PJ_LAYOUT_POINTER_VIEWS:
    case PJ_LAYOUT_SPANS:
      return Storage::Spans;
    case PJ_LAYOUT_INT64:
    case PJ_LAYOUT_LIST32:
    case PJ_LAYOUT_LIST64:
    case PJ_LAYOUT_FIXED_LIST:
      return Storage::Int64;
    default:
      return Storage::None;
  }
}

Storage storage_of(Type type) {
  switch (type) {
    case Type::Boolean:
      return Storage::Bits;
    case Type::Int:
    case Type::Long:
    case Type::DateTime:
    case Type::TimeSpan:
      return Storage::Int64;
    case Type::Double:
      return Storage::Real;
    case Type::Text:
    case Type::Cell:
      return Storage::Spans;
    default:
      return Storage::Values;
  }
}

int width_of(Storage storage) {
  switch (storage) {
    case Storage::Bool8:
    case Storage::Int8:
    case Storage::UInt8:
      return 1;
    case Storage::Int16:
    case Storage::UInt16:
      return 2;
    case Storage::Int32:
    case Storage::UInt32:
    case Storage::Float32:
      return 4;
    case Storage::Int64:
    case Storage::UInt64:
    case Storage::Real:
    case Storage::Offsets:
      return 8;
    case Storage::Int128:
    case Storage::Views:
    case Storage::Spans:
      return 16;
    default:
      return 0;
  }
}

}  // namespace pj
