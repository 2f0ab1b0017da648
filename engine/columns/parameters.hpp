// The values of a source's parameters, checked and owned.
#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "engine/columns/type.hpp"
#include "predjit/predjit.h"

namespace pj {

struct Parameter {
  // Values of one type, none of them null.
  struct Group {
    Field field;
    std::vector<pj_value> values;
  };

  bool is_list = false;
  bool has_null = false;
  std::vector<Group> groups;
};

class Parameters {
 public:
  void add(const predjit_parameter& given);

  [[nodiscard]] const std::map<std::string, Parameter, std::less<>>& by_name() const {
    return by_name_;
  }

 private:
  void add_values(const predjit_parameter& given, Parameter& parameter);
  void add_column(const predjit_parameter& given, Parameter& parameter);
  pj_value owned(pj_value value);

  std::map<std::string, Parameter, std::less<>> by_name_;
  std::deque<std::string> texts_;  // each is filled up to the capacity that it starts with
};

}  // namespace pj
