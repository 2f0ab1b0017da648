// Rewrites an expression in the types that vector lanes have. A decimal, a date or a time becomes a
// 64-bit count of some unit, a version a key, and a number in text a double. The result may fail on
// rows where the original does not, and those are left undecided. Elsewhere the two agree.
#pragma once

#include <bit>
#include <optional>
#include <span>
#include <unordered_map>

#include "engine/ir/builder.hpp"

namespace pj {

class LaneRewriter {
 public:
  explicit LaneRewriter(Builder& builder) : builder_(builder) {}

  // Of the same type. The parts that cannot be rewritten stay as they are.
  Node in_lanes(Node node);

 private:
  struct Count {
    Node node = nullptr;
    int scale = 0;  // as in pj_unit
    bool is_day = false;

    [[nodiscard]] int64_t as_option(pj_rounding rounding) const {
      return std::bit_cast<int64_t>(
          pj_unit{static_cast<int16_t>(scale), is_day ? int16_t{1} : int16_t{0}, rounding});
    }
  };
  using MaybeCount = std::optional<Count>;

  Node rewrite(Node node);
  Node compare(Node left, int64_t relation, Node right);
  Node compare_with_fixed(Count count, int64_t relation, Node fixed);
  Node compare_short(Node left, int64_t relation, Node right);
  Node compare_unsigned(Node column, int64_t relation, Node limit);
  Node look_up(Node test);
  Node short_number(Node node, bool may_cut = false);
  Node real(Node node);
  Node of_moment(Op op, Node moment, pj_rounding rounding, int64_t part = 0);
  Node ticks_in_text(Node moment, pj_rounding rounding);
  Node compare_in_text(Node moment, int64_t relation, Node fixed);

  // bounds.cpp
  void join_bounds(std::vector<Node>& terms);  // of an And

  // numbers.cpp
  Node lane_number(Node node);
  Node exact_double(Node node);
  Node short_decimal(Count count);

  // texts.cpp
  Node on_original_text(Node node);
  Node from_opening(Node regex);

  // times.cpp
  MaybeCount count_time(Node node);
  MaybeCount count_shifted(Node moment, Node zone, bool to_instant);
  MaybeCount shifted(Count count, Node zone, bool to_instant);
  MaybeCount count_truncated(Node node);
  MaybeCount count_with_interval(Node node);
  MaybeCount sum(Op op, Count left, Count right);
  Node of_count(Op op, Count count, int64_t part = 0);

  // counts.cpp
  MaybeCount count_of(Node node);
  MaybeCount count(Node node);
  MaybeCount count_column(Node column);
  MaybeCount count_fixed(Node node);
  MaybeCount count_choice(Node node);
  MaybeCount count_calculation(Node node);
  MaybeCount count_cast(Node node);
  MaybeCount nearest_count(Node number, pj_exact_type type);
  MaybeCount rounded(Count count, int scale, pj_rounding rounding);

  Node units(Node value, Count unit, pj_rounding rounding);
  Node widened(Node number);
  Node integers(Op op, Node left, Node right);
  Count within(Count count, pj_wide least, pj_wide most);
  Count within_datetimes(Count count);
  Count within_seconds(Count count, pj_wide seconds);
  bool align(std::span<Count> counts);

  Builder& builder_;
  std::unordered_map<Node, Node> rewritten_;
  std::unordered_map<Node, MaybeCount> counts_;
  std::unordered_map<Node, Node> doubles_;
};

}  // namespace pj
