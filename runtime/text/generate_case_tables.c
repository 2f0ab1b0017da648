/* Writes the case tables that runtime/text/unicode.c includes. A character's mappings are stored as
 * distances, which whole alphabets share, and blocks of characters that map alike are stored once.
 *
 *   predjit_case_tables UnicodeData.txt CaseFolding.txt OUTPUT */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
  CASED_END = 0x20000,
  BLOCK_SIZE = 64,
  BLOCK_COUNT = CASED_END / BLOCK_SIZE,
  MAX_VARIANTS = 4,
  LINE_BYTES = 1024,
  UPPER_FIELD = 12,
  LOWER_FIELD = 13
};

typedef struct mapping {
  long fold, lower, upper;
  long next; /* around the ring of the characters with one fold */
} mapping;

static mapping mappings[CASED_END];
static mapping records[CASED_END];
static int record_of[CASED_END];

static void stop(const char* cause, const char* subject) {
  fprintf(stderr, "predjit_case_tables: %s: %s\n", cause, subject);
  exit(EXIT_FAILURE);
}

static FILE* open_file(const char* path, const char* mode) {
  FILE* file = fopen(path, mode);
  if (file == NULL) stop("cannot open", path);
  return file;
}

/* The hexadecimal number in a field of a line, or 0 for an empty one. */
static long field(const char* line, int index) {
  const char* at = line;
  for (; index > 0; index--) {
    at = strchr(at, ';');
    if (at == NULL) stop("too few fields", line);
    at++;
  }
  return strtol(at, NULL, 16);
}

static mapping* mapping_of(long c, const char* line) {
  if (c >= CASED_END) stop("a cased character lies past the tables", line);
  return &mappings[c];
}

static void read_lower_and_upper(const char* path) {
  FILE* file = open_file(path, "r");
  for (char line[LINE_BYTES]; fgets(line, sizeof line, file) != NULL;) {
    long c = field(line, 0), upper = field(line, UPPER_FIELD), lower = field(line, LOWER_FIELD);
    if (upper != 0) mapping_of(c, line)->upper = upper - c;
    if (lower != 0) mapping_of(c, line)->lower = lower - c;
  }
  fclose(file);
}

static void read_folds(const char* path) {
  FILE* file = open_file(path, "r");
  for (char line[LINE_BYTES]; fgets(line, sizeof line, file) != NULL;) {
    if (line[0] == '#' || (strstr(line, "; C;") == NULL && strstr(line, "; S;") == NULL)) continue;
    long c = field(line, 0), fold = field(line, 2);
    mapping_of(c, line)->fold = fold - c;
    mappings[c].next = fold + mapping_of(fold, line)->next - c;
    mappings[fold].next = c - fold;
    int variants = 1;
    for (long at = c; at != fold; at += mappings[at].next) variants++;
    if (variants > MAX_VARIANTS) stop("too many characters share a fold", line);
  }
  fclose(file);
}

static void write_records(FILE* out) {
  int count = 0;
  fputs("static const case_record case_records[] = {\n", out);
  for (int c = 0; c < CASED_END; c++) {
    const mapping* m = &mappings[c];
    int index = 0;
    while (index < count && memcmp(&records[index], m, sizeof *m) != 0) index++;
    if (index == count) {
      records[count++] = *m;
      fprintf(out, "{%ld, %ld, %ld, %ld},\n", m->fold, m->lower, m->upper, m->next);
    }
    record_of[c] = index;
  }
  fputs("};\n", out);
}

static void write_blocks(FILE* out) {
  static const int* distinct[BLOCK_COUNT];
  static int index_of[BLOCK_COUNT];
  int count = 0;
  fputs("static const uint16_t case_blocks[][CASE_BLOCK_SIZE] = {\n", out);
  for (int block = 0; block < BLOCK_COUNT; block++) {
    const int* entries = &record_of[block * BLOCK_SIZE];
    int index = 0;
    while (index < count && memcmp(distinct[index], entries, BLOCK_SIZE * sizeof(int)) != 0)
      index++;
    index_of[block] = index;
    if (index < count) continue;
    distinct[count++] = entries;
    fputs("{", out);
    for (int i = 0; i < BLOCK_SIZE; i++) fprintf(out, "%d,", entries[i]);
    fputs("},\n", out);
  }
  fputs("};\nstatic const uint8_t case_block_of[] = {\n", out);
  for (int block = 0; block < BLOCK_COUNT; block++) fprintf(out, "%d,\n", index_of[block]);
  fputs("};\n", out);
}

int main(int argc, char** argv) {
  if (argc != 4) stop("usage", "UnicodeData.txt CaseFolding.txt OUTPUT");
  read_lower_and_upper(argv[1]);
  read_folds(argv[2]);
  FILE* out = open_file(argv[3], "w");
  fprintf(out, "enum { CASED_END = %d, CASE_BLOCK_SIZE = %d };\n", CASED_END, BLOCK_SIZE);
  write_records(out);
  write_blocks(out);
  if (fclose(out) != 0) stop("cannot write", argv[3]);
  return EXIT_SUCCESS;
}
