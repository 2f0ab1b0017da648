// The items of Arrow's lists, where they are plain integers or texts.
#include "engine/executor/loops/loop_call.hpp"

namespace pj {
namespace {

// Calls `decide(row, items, range)` for each row.
void for_each_list(LoopCall& call, auto decide) {
  call.for_each_row([decide, lists = call.values()](int row) PJ_ALWAYS_INLINE {
    if (lists[row].kind != PJ_LIST) return false;
    const auto* column = static_cast<const pj_column*>(lists[row].as.nested.owner);
    return decide(row, column->children[0], pj_column_items(column, lists[row].as.nested.position));
  });
}

PJ_ALWAYS_INLINE inline bool has_integers(const pj_column& items) {
  return (items.encoding.layout == PJ_LAYOUT_INT64 || items.encoding.layout == PJ_LAYOUT_INT32) &&
         (items.encoding.kind == PJ_LONG || items.encoding.kind == PJ_INT);
}

PJ_ALWAYS_INLINE inline int64_t integer_at(const pj_column& items, int64_t place) {
  return items.encoding.layout == PJ_LAYOUT_INT64 ? load<int64_t>(items.values, place)
                                                  : load<int32_t>(items.values, place);
}

}  // namespace

void pick_items(LoopCall& call) {
  for_each_list(call, [key = call.fixed(1).as.integer, is_text = is_text(call.node->type),
                       nulls = &call.result.bits.null, write = call.spans(), words = call.words()](
                          int row, const pj_column& items, pj_range range) PJ_ALWAYS_INLINE {
    const int64_t size = range.end - range.begin;
    const bool is_there = key != 0 && key <= size && key >= -size;
    const int64_t place = is_there ? (key < 0 ? range.end + key : range.begin + key - 1) : 0;
    if (!is_there || !pj_column_is_valid(&items, place)) {
      nulls->add(row);
      return true;
    }
    if (is_text) {
      pj_value item;
      pj_column_read(&items, place, &item);
      return item.kind == PJ_TEXT && write(row, item.as.text);
    }
    if (!has_integers(items)) return false;
    words[row] = integer_at(items, place);
    return true;
  });
}

void find_integers(LoopCall& call) {
  for_each_list(
      call, [wanted = Numbers<int64_t>(call.argument(1)), truth = &call.result.bits.truth](
                int row, const pj_column& items, pj_range range) PJ_ALWAYS_INLINE {
        if (!has_integers(items)) return false;
        for (int64_t place = range.begin; place < range.end; place++) {
          if (integer_at(items, place) == wanted[row] && pj_column_is_valid(&items, place)) {
            truth->add(row);
            break;
          }
        }
        return true;
      });
}

}  // namespace pj
