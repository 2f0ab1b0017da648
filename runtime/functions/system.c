/* The functions that read the file system and the environment. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "runtime/core/operations.h"
#include "runtime/functions/convert.h"
#include "runtime/text/quote.h"

/* No file or variable has a zero byte in its name, so such a name becomes the empty one. */
static const char* terminated(pj_context* context, const pj_value* value) {
  const pj_text text = value->as.text;
  if (text.size == 0 || memchr(text.data, 0, text.size) != NULL) return "";
  char* copy = pj_scratch_unlimited(context, text.size + 1);
  memcpy(copy, text.data, text.size);
  copy[text.size] = 0;
  return copy;
}

static bool stat_file(pj_context* context, const pj_value* path, struct stat* status) {
  int error = 0;
  if (stat(terminated(context, path), status) != 0) {
    error = errno;
  } else if (S_ISDIR(status->st_mode)) {
    error = EISDIR;
  }
  return error == 0 || pj_fail(context, "cannot read the file %s: %s", pj_quote(path->as.text).text,
                               strerror(error));
}

PJ_DEFINE(pj_file_exists) {
  struct stat status;
  return pj_set_boolean(
      result, stat(terminated(context, arguments[0]), &status) == 0 && !S_ISDIR(status.st_mode));
}

PJ_DEFINE(pj_directory_exists) {
  struct stat status;
  return pj_set_boolean(
      result, stat(terminated(context, arguments[0]), &status) == 0 && S_ISDIR(status.st_mode));
}

PJ_DEFINE(pj_file_length) {
  struct stat status;
  return stat_file(context, arguments[0], &status) &&
         pj_set_integer(result, PJ_LONG, status.st_size);
}

PJ_DEFINE(pj_file_write_time) {
  struct stat status;
  if (!stat_file(context, arguments[0], &status)) return false;
  const pj_value written = {
      .kind = PJ_TIMESTAMP,
      .as.timestamp = {status.st_mtim.tv_sec, (int32_t)status.st_mtim.tv_nsec, true}};
  return pj_normalise(context, &written, result);
}

static const char* find_variable(pj_context* context, const pj_value* value) {
  const char* name = terminated(context, value);
  return strchr(name, '=') == NULL ? getenv(name) : NULL;
}

PJ_DEFINE(pj_variable) {
  const char* value = find_variable(context, arguments[0]);
  if (value == NULL) {
    return pj_fail(context, "the environment variable %s is not set",
                   pj_quote(arguments[0]->as.text).text);
  }
  return pj_set_text(result, value, strlen(value));
}

PJ_DEFINE(pj_variable_exists) {
  return pj_set_boolean(result, find_variable(context, arguments[0]) != NULL);
}
