// Scratch memory is a list of blocks, newest first, of which only the newest has room. Each is at
// least twice the one before, and the newest is kept from row to row, so rows soon stop allocating.
#include "runtime/core/context.h"

#include <algorithm>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <new>

struct pj_block {
  pj_block* older;
  size_t capacity;
  size_t limited_bytes;  // of the whole row: what counts towards limits.string_bytes
};

namespace {

constexpr int most_continuation_bytes = 3;  // of a character in UTF-8
constexpr size_t alignment = 8;
constexpr size_t first_block_bytes = 4096;
// A larger block is given back, so that one huge row does not hold its memory for good.
constexpr size_t max_kept_block_bytes = size_t{16} << 20;
constexpr size_t max_request_bytes = SIZE_MAX / 4;

void free_blocks(pj_block* block) {
  while (block != nullptr) {
    pj_block* older = block->older;
    std::free(block);
    block = older;
  }
}

size_t limited_bytes_of(const pj_context* context) {
  return context->blocks == nullptr ? 0 : context->blocks->limited_bytes;
}

[[gnu::noinline]] bool add_block(pj_context* context, size_t size) {
  const size_t doubled = context->blocks == nullptr ? 0 : context->blocks->capacity * 2;
  const size_t capacity =
      std::max({size, first_block_bytes, std::min(doubled, max_kept_block_bytes)});
  auto* block = static_cast<pj_block*>(std::malloc(sizeof(pj_block) + capacity));
  if (block == nullptr) return false;
  *block = {context->blocks, capacity, limited_bytes_of(context)};
  context->blocks = block;
  context->block_used = 0;
  return true;
}

void* allocate(pj_context* context, size_t size) {
  if (size > max_request_bytes) pj_out_of_memory();
  size = (size + alignment - 1) & ~(alignment - 1);
  const bool fits =
      context->blocks != nullptr && size <= context->blocks->capacity - context->block_used;
  if (!fits && !add_block(context, size)) pj_out_of_memory();
  void* memory = reinterpret_cast<char*>(context->blocks + 1) + context->block_used;
  context->block_used += size;
  context->row_bytes += size;
  return memory;
}

}  // namespace

void pj_context_destroy(pj_context* context) {
  for (pj_cache& cache : context->caches) {
    if (cache.state != nullptr && cache.destroy != nullptr) cache.destroy(cache.state);
    cache = {};
  }
  free_blocks(context->blocks);
  context->blocks = nullptr;
  context->block_used = 0;
  context->row_bytes = 0;
}

void pj_release_scratch(pj_context* context) {
  context->block_used = 0;
  context->row_bytes = 0;
  pj_block* newest = context->blocks;
  if (newest == nullptr) return;
  free_blocks(newest->older);
  newest->older = nullptr;
  newest->limited_bytes = 0;
  if (newest->capacity > max_kept_block_bytes) {
    free_blocks(newest);
    context->blocks = nullptr;
  }
}

void* pj_scratch(pj_context* context, size_t size) {
  const size_t limit = context->limits.string_bytes;
  if (size > limit || limited_bytes_of(context) > limit - size) {
    pj_fail_over_limit(context, "the text made for this row is too long", PJ_OVER_STRING_BYTES,
                       limit);
    return nullptr;
  }
  void* memory = allocate(context, size);
  context->blocks->limited_bytes += size;
  return memory;
}

void* pj_scratch_unlimited(pj_context* context, size_t size) {
  constexpr size_t always_allowed = size_t{256} << 20;
  constexpr size_t times_the_limit = 4;
  const size_t limit = context->limits.string_bytes;
  const size_t total = context->row_bytes + size;
  if (total > always_allowed && total / times_the_limit > limit) {
    pj_fail_over_limit(context, "the copies of text made for one row are far too long",
                       pj::ScratchOverflow::cause, limit);
    throw pj::ScratchOverflow(context->error.message);
  }
  return allocate(context, size);
}

bool pj_fail(pj_context* context, const char* format, ...) {
  // An argument may be the previous message. The spare byte shows whether a cut splits a character.
  char message[size_t{PJ_MESSAGE_BYTES} + 1] = "";
  va_list values;
  va_start(values, format);
  std::vsnprintf(message, sizeof message, format, values);
  va_end(values);
  size_t size = std::min<size_t>(std::strlen(message), PJ_MESSAGE_BYTES - 1);
  for (int back = 0; back < most_continuation_bytes && (message[size] & 0xC0) == 0x80; back++)
    size--;
  std::memcpy(context->error.message, message, size);
  context->error.message[size] = '\0';
  context->error.cause = PJ_OTHER_CAUSE;
  context->error.culprit[0] = '\0';
  return false;
}

bool pj_fail_over_limit(pj_context* context, const char* what, pj_cause limit, size_t value) {
  pj_fail(context, PJ_OVER_LIMIT_FORMAT, what, pj_limit_name(limit), value);
  context->error.cause = limit;
  return false;
}

void pj_out_of_memory(void) { throw std::bad_alloc(); }
