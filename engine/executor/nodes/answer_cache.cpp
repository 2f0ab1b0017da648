// Keeps the child's answers for short texts, and gives them again where a text recurs.
#include "engine/plan/answer_cache.hpp"
#include <chrono>
#include <utility>
#include "engine/executor/nodes/fast_path.hpp"
#include "engine/plan/costs.hpp"

namespace pj {
namespace {

class AnswerCacheState final : public FastPathState {
 public:
  AnswerCacheState(const PlanNode& node, Workspace& workspace)
      : FastPathState(node, workspace),
        reads_now_(std::ranges::count(reachable({node.expression}), Op::Now, &NodeData::op) > 0) {}

 private:
  // Of the tests that read `now` only those of zones are cached, and zones change at whole seconds.
  [[nodiscard]] int64_t second_of_now() const {
    const std::chrono::microseconds now(reads_now_ ? workspace_.context.now : 0);
    return std::chrono::floor<std::chrono::seconds>(now).count();
  }

  bool attempt(const Chunk& chunk, Selection selection, KernelResult& result) override {
    // The first chunk only fills the cache, which is in vain if it is also the last.
    const bool may_be_last = workspace_.batch_serial == 1 && workspace_.batch_rows <= chunk_rows;
    if (selection.count < least_kernel_rows || may_be_last) return false;
    if (!cache_) cache_ = std::make_unique<AnswerCache>();
    if (std::exchange(second_, second_of_now()) != second_of_now()) {
      cache_->clear();
      chunks_since_gain_ = 0;
    }
    const KernelOperand texts{node_.column, kernel().signature.inputs[0]};
    run_kernel(chunk, selection, {&texts, 1}, cost::answer_cache, cache_.get(), result);
    // Once the cache is full, most of the rows that are left are not in it at all.
    if (cache_->has_displaced_texts && !cache_->is_full()) find_displaced(chunk, selection, result);
    return true;
  }

  void for_each_text(const Chunk& chunk, const RowSet& rows, auto visit) const {
    RowSet valid;
    const pj_column& column = resolve(node_.column, chunk, valid);
    (rows & valid).for_each([&](int row) {
      pj_value value;
      if (pj_column_text(&column, chunk.first + row, &value))
        visit(row, {value.as.text.data, value.as.text.size});
    });
  }

  void find_displaced(const Chunk& chunk, Selection selection, KernelResult& result) const {
    const RowSet missed = selection.rows & result.undecided;
    result.truth -= missed;
    result.null -= missed;
    RowSet found;
    for_each_text(chunk, missed, [&](int row, std::string_view text) {
      const uint8_t answer = cache_->find(text);
      if (answer != answer_undecided) found.add(row);
      if (answer == answer_yes) result.truth.add(row);
      if (answer == answer_null) result.null.add(row);
    });
    result.undecided -= found;
  }

  // Returns whether the cache took any text in.
  bool remember(const Chunk& chunk, const RowSet& rows, const Outcome& outcome) {
    const auto answer_of = [&](int row) {
      return outcome.yes.has(row) ? answer_yes : outcome.no.has(row) ? answer_no : answer_null;
    };
    RowSet valid;
    resolve(node_.column, chunk, valid);
    if (const RowSet nulls = rows - valid; !nulls.empty())
      cache_->answer_for_null = answer_of(nulls.lowest());
    if (cache_->is_full()) return false;
    const unsigned before = cache_->text_count;
    for_each_text(chunk, rows,
                  [&](int row, std::string_view text) { cache_->add(text, answer_of(row)); });
    return cache_->text_count > before;
  }

  void review(const Chunk& chunk, Selection given, Selection left,
              const Outcome& outcome) override {
    const double saved = (given.count - left.count) * node_.children[0].cost;
    const bool is_poor = saved < given.count * cost::answer_cache + left.count * cost::answer_cache;
    if (!is_poor && chunks_since_gain_++ % chunks_between_tries != 0) return;
    // A cache that still takes in new texts will do better on the next chunk.
    if (remember(chunk, left.rows - outcome.failed, outcome)) {
      chunks_since_gain_ = 0;
    } else if (is_poor) {
      backoff_.back_off();
    }
  }

  bool reads_now_;
  std::unique_ptr<AnswerCache> cache_;
  int64_t second_ = 0;  // that the answers hold for
  int64_t chunks_since_gain_ = 0;
};

}  // namespace

std::unique_ptr<NodeState> make_answer_cache(const PlanNode& node, Workspace& workspace) {
  return std::make_unique<AnswerCacheState>(node, workspace);
}

}  // namespace pj
