// The C interface of parameters.
#include <mutex>

#include "engine/api/evaluator.hpp"
#include "engine/api/guard.hpp"
#include "engine/api/sized.hpp"

struct predjit_parameters {
  // What these values make of a program. The last few are kept for other evaluators of it.
  std::shared_ptr<pj::Program> applied_to(const std::shared_ptr<pj::Program>& bound) const {
    constexpr size_t most_kept = 4;
    const std::lock_guard lock(mutex);
    for (const auto& [original, made] : applied) {
      if (original == bound) return made;
    }
    if (applied.size() == most_kept) applied.erase(applied.begin());
    return applied.emplace_back(bound, bound->with(values)).second;
  }

  pj::Parameters values;
  mutable std::mutex mutex;
  mutable std::vector<std::pair<std::shared_ptr<pj::Program>, std::shared_ptr<pj::Program>>>
      applied;
};

predjit_error* predjit_parameters_new(const predjit_parameter* parameters, size_t count,
                                      predjit_parameters** copy) {
  return pj::guarded({}, [&] {
    pj::require(copy != nullptr && (parameters != nullptr || count == 0),
                "a pointer argument is NULL");
    *copy = nullptr;
    auto made = std::make_unique<predjit_parameters>();
    for (size_t i = 0; i < count; i++) {
      const char* at = reinterpret_cast<const char*>(parameters) + i * parameters->size;
      made->values.add(pj::read_sized(at, predjit_parameter{},
                                      "set each parameter's size to sizeof(predjit_parameter)"));
    }
    *copy = made.release();
  });
}

void predjit_parameters_free(predjit_parameters* parameters) { delete parameters; }

predjit_error* predjit_set_parameters(predjit_evaluator* evaluator,
                                      const predjit_parameters* parameters) {
  const std::string_view source =
      evaluator != nullptr ? evaluator->bound->predicate().source : std::string_view();
  return pj::guarded(source, [&] {
    pj::require(evaluator != nullptr && parameters != nullptr, "a pointer argument is NULL");
    if (parameters->values.by_name().empty()) return evaluator->bound->predicate().check(nullptr);
    std::shared_ptr<pj::Program> next = parameters->applied_to(evaluator->bound);
    if (next != evaluator->program) evaluator->use(std::move(next));
  });
}
