#include "engine/plan/compiled_plan.hpp"

namespace pj {

size_t CompiledPlan::bytes() const {
  return sizeof *this + plan.index_count * sizeof(PlanNode) + plan.constant_bytes +
         (code ? code->bytes : 0) + sites.size() * sizeof(pj_site);
}

}  // namespace pj
