// The reference for what the IR means: it walks the nodes for one row at a time.
#pragma once

#include <vector>

#include "engine/ir/node.hpp"

namespace pj {

class Interpreter {
 public:
  // Evaluates nodes whose id is below `node_count`.
  Interpreter(size_t node_count, pj_context& context);

  // False on a row error, whose cause is then in the context.
  bool run(Node root, const pj_value& subject, pj_value& result);

 private:
  static constexpr int no_error = -1;

  // A node's value or error is kept while the subject that it was computed for is current.
  struct Slot {
    pj_value value{};
    uint64_t subject_serial = 0;
    int error = no_error;
  };

  const pj_value* evaluate(Node node);
  bool compute(Node node, pj_value& result);
  bool copy(Node node, pj_value& result);
  bool junction(Node node, bool decisive, pj_value& result);
  bool any_item(Node node, pj_value& result);
  bool call(Node node, pj_value& result);

  pj_context& context_;
  std::vector<Slot> slots_;
  std::vector<const pj_value*> arguments_;
  // A later term may hide an error, so each is kept until the row is done.
  std::vector<pj_row_error> errors_;
  int error_ = no_error;  // of the evaluation that has just failed
  const pj_value* subject_ = nullptr;
  uint64_t subject_serial_ = 0;
  uint64_t last_serial_ = 0;
};

}  // namespace pj
