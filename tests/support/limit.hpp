#pragma once

#include "predjit/predjit.hpp"

namespace pj::testing {

// Changes one of the process's limits while it lives.
class Limit {
 public:
  Limit(size_t predjit_limits::* member, size_t value) {
    predjit_get_limits(&before_);
    predjit_limits limits = before_;
    limits.*member = value;
    predjit::check(predjit_set_limits(&limits));
  }
  Limit(const Limit&) = delete;
  Limit& operator=(const Limit&) = delete;
  ~Limit() { predjit_error_free(predjit_set_limits(&before_)); }

 private:
  predjit_limits before_{.size = sizeof(predjit_limits)};
};

}  // namespace pj::testing
