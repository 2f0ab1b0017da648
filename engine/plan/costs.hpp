// What the ways of evaluating cost, in nanoseconds. The figures only have to rank the choices. What
// an operation costs in the runtime is in its row of the table of operations.
#pragma once

namespace pj::cost {

// For each row, in a node of a plan.
constexpr double row_call = 10;  // of a row function, beyond the work of its operations
constexpr double row_read = 10;  // of a dictionary's entry or a list, for that function
constexpr double substring = 4;
constexpr double hash_set = 4;
constexpr double automaton = 25;
constexpr double answer_cache = 2;
constexpr double cached_zone = 4;  // with its misses, which are few since names recur
constexpr double dictionary = 0.7;
constexpr double list = 1;
constexpr double gather = 2;  // moves a row next to the other selected ones, and its answer back

// For each row, of one operation in a Vector kernel.
constexpr double vector_logic = 0.02;
constexpr double vector_arithmetic = 0.15;
constexpr double vector_load = 0.6;  // of text or decimals
constexpr double vector_parse = 1.5;

// For each row, of doing without code that has not been compiled yet.
constexpr double least_interpreted_row = 10;
constexpr double interpreted_operation = 6;  // beyond its own work
constexpr double missing_kernel = 45;

// Of compiling.
constexpr double compile_module = 4e6;
constexpr double compile_operation = 0.4e6;
constexpr double compile_match = 3e6;
constexpr double compile_parser = 12e6;
constexpr double compile_grammar_unit = 0.3e6;
constexpr double compile_kernel = 18e6;

// A thread is started only for at least this much work.
constexpr double least_thread_work = 100'000;

}  // namespace pj::cost
