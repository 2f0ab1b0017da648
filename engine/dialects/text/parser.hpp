// The syntax of the text dialect: a chain of tests, each an operator and a literal operand.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/base/error.hpp"
#include "runtime/core/options.h"

namespace pj::text {

enum class Check : uint8_t {
  Match,        // option: that of Op::Match
  ContainedIn,  // option: that of Op::Match
  Order,
  NumberEquals,
  Length,
  DatePart,     // option: pj_date_part
  WeekdayName,  // option: the letters that count, or 0 for all
  MonthName,    // option: the letters that count, or 0 for all
  HalfOfDay,
  ZoneOffset,
  ZoneAbbreviation,
  Version,  // option: pj_semver_syntax
  VersionRange,
  Exists,
  IsDate,
  IsNumber,
  IsVersion,
  IsLowercase,
};

struct Test {
  Check check = Check::Match;
  int option = 0;
  pj_relation relation = PJ_EQUAL;
  bool negated = false;
  bool has_no_operator = false;
  bool adjoins_operator = false;  // no space comes before its operand
  std::string operand;
  Span operand_span;
  Span span;
};

struct Chain {
  bool any = false;
  std::vector<Test> tests;
};

Chain parse(std::string_view source);

}  // namespace pj::text
