/* A function that the embedder has registered, as the operation Embedder finds it. */
#ifndef PREDJIT_RUNTIME_FUNCTIONS_EMBEDDER_H
#define PREDJIT_RUNTIME_FUNCTIONS_EMBEDDER_H

#include "runtime/core/value.h"

/* Of the public interface, and laid out as pj_value is. */
struct predjit_value;

typedef struct pj_embedder_function {
  const char* name;
  pj_kind result;
  bool can_fail;
  const char* (*call)(void* user_data, const struct predjit_value* arguments,
                      struct predjit_value* result);
  void* user_data;
} pj_embedder_function;

#endif
