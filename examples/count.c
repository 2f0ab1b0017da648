/* Counts the matching rows of an Arrow string column, in C. */
#include <predjit/predjit.h>
#include <stdio.h>
#include <string.h>

/* Arrow marks a live structure by its callback. These own nothing. */
static void release_schema(struct ArrowSchema* schema) { schema->release = NULL; }
static void release_array(struct ArrowArray* array) { array->release = NULL; }

int main(void) {
  const int32_t offsets[] = {0, 8, 14, 21};
  const void* buffers[] = {NULL, offsets, "ChromiumSafariFIREFOX"};
  const struct ArrowSchema schema = {.format = "u", .release = release_schema};
  const struct ArrowArray batch = {
      .length = 3, .n_buffers = 3, .buffers = buffers, .release = release_array};

  const char* source = "? ^ chrom ; firefox";
  predjit_predicate* predicate = NULL;
  predjit_evaluator* evaluator = NULL;
  int64_t count = 0;
  predjit_error* error = predjit_compile(source, strlen(source), NULL, &predicate);
  if (error == NULL) error = predjit_bind(predicate, &schema, &evaluator);
  if (error == NULL) error = predjit_count(evaluator, &batch, NULL, &count);
  predjit_evaluator_free(evaluator);
  predjit_predicate_free(predicate);
  if (error != NULL) {
    fprintf(stderr, "%s\n", predjit_error_report(error));
    predjit_error_free(error);
    return 1;
  }
  printf("%d of 3 rows match\n", (int)count);
  return 0;
}
