/* The path:: functions, which work on text alone and know only the separator '/'. */
#include "runtime/core/operations.h"
#include "runtime/functions/format.h"

static size_t name_start(pj_text path) {
  size_t start = path.size;
  while (start > 0 && path.data[start - 1] != '/') start--;
  return start;
}

/* The offset of the file name's last dot, or the path's size. */
static size_t stem_end(pj_text path) {
  for (size_t at = path.size; at > 0 && path.data[at - 1] != '/'; at--) {
    if (path.data[at - 1] == '.') return at - 1;
  }
  return path.size;
}

static bool set_part(pj_value* result, pj_text path, size_t begin, size_t end) {
  return pj_set_text(result, path.data + begin, end - begin);
}

/* `separator` is left out if it is zero. */
static bool set_joined(pj_context* context, pj_text left, char separator, pj_text right,
                       pj_value* result) {
  pj_writer writer = pj_writer_open(context);
  pj_writer_reserve(&writer, left.size + 1 + right.size);
  pj_write(&writer, left.data, left.size);
  if (separator != 0) pj_write_byte(&writer, separator);
  pj_write(&writer, right.data, right.size);
  return pj_writer_finish(&writer, PJ_TEXT, result);
}

PJ_DEFINE(pj_path_combine) {
  const pj_text first = arguments[0]->as.text;
  const pj_text second = arguments[1]->as.text;
  if (second.size == 0) return set_part(result, first, 0, first.size);
  if (first.size == 0 || second.data[0] == '/') return set_part(result, second, 0, second.size);
  return set_joined(context, first, first.data[first.size - 1] == '/' ? 0 : '/', second, result);
}

PJ_DEFINE(pj_path_with_extension) {
  const pj_text path = arguments[0]->as.text;
  const pj_text extension = arguments[1]->as.text;
  const pj_text stem = {path.data, stem_end(path)};
  if (path.size == 0) return set_part(result, path, 0, 0);
  const bool has_dot = extension.size > 0 && extension.data[0] == '.';
  return set_joined(context, stem, has_dot ? 0 : '.', extension, result);
}

PJ_DEFINE(pj_path_directory) {
  const pj_text path = arguments[0]->as.text;
  const size_t name = name_start(path);
  size_t end = name;
  while (end > 0 && path.data[end - 1] == '/') end--;
  const bool is_in_root = end == 0 && name > 0 && name < path.size;
  return set_part(result, path, 0, is_in_root ? 1 : end);
}

PJ_DEFINE(pj_path_name) {
  const pj_text path = arguments[0]->as.text;
  return set_part(result, path, name_start(path), path.size);
}

PJ_DEFINE(pj_path_stem) {
  const pj_text path = arguments[0]->as.text;
  return set_part(result, path, name_start(path), stem_end(path));
}

PJ_DEFINE(pj_path_extension) {
  const pj_text path = arguments[0]->as.text;
  const size_t dot = stem_end(path);
  return set_part(result, path, dot, dot + 1 == path.size ? dot : path.size);
}
