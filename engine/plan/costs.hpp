// What the ways of evaluating cost, in nanoseconds. The figures only have to rank the choices. What
// an operation costs in the runtime is in its row of the table of operations.
#pragma once

namespace pj::cost {

// For each row, in a node of a plan.
constexpr double row_call =
    10;  // of a row function or the interpreter, beyond the operations' work
constexpr double row_read = 10;              // of a dictionary's entry or a list, for that
constexpr double interpreted_operation = 4;  // beyond its own work
constexpr double interpreted_grammar = 2;    // times what the native code takes
constexpr double answer_cache = 2;
constexpr double cached_zone = 4;    // with its misses, which are few since names recur
constexpr double short_forms = 0.6;  // times what a kernel for all forms takes
constexpr double dictionary = 0.7;
constexpr double list = 1;
// Moves a row next to the other selected ones, and its answer back. Most of it is waiting for
// memory.
constexpr double gather = 6;

// For each row, in a step.
constexpr double column_byte = 0.06;
constexpr double text_column = 0.6;
constexpr double span_column = 1.4;
constexpr double kernel_pass = 0.12;    // beyond the operations' work
constexpr double stored_values = 0.25;  // more, where its results are no booleans
constexpr double prebuilt_text_pass = 0.2;
constexpr double logic_pass = 0.03;
constexpr double choice_pass = 0.6;
constexpr double call = 4;  // beyond the operation's work
constexpr double substring = 4;
constexpr double hash_set = 3;
constexpr double automaton = 25;
constexpr double shred = 50;
constexpr double json_field = 6;

// For each row, of one operation in a Vector kernel.
constexpr double vector_logic = 0.01;
constexpr double vector_arithmetic = 0.06;
constexpr double vector_text = 0.2;
constexpr double vector_calendar = 0.5;
constexpr double vector_parse = 1.5;

// Of compiling.
constexpr double compile_module = 1.5e6;
constexpr double compile_function = 1e6;
constexpr double compile_operation = 0.2e6;
constexpr double compile_text_input = 2.5e6;
constexpr double compile_match = 0.5e6;
constexpr double compile_parser = 6e6;
constexpr double compile_grammar_unit = 0.3e6;

// A thread is started only for at least this much work.
constexpr double least_thread_work = 100'000;

}  // namespace pj::cost
