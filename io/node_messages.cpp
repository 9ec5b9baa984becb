#include "io/node_messages.h"

#include <fmt/core.h>

#include <algorithm>
#include <initializer_list>

#include "io/characters.h"

namespace costshift {
namespace {

std::string_view remedy_for(std::string_view kind) {
  const auto is_among = [kind](std::initializer_list<std::string_view> kinds) {
    return std::ranges::any_of(kinds, [kind](auto one) { return equal_ignoring_case(one, kind); });
  };
  if (is_among({"continuous"})) return "discretise it in the program that wrote the file";
  if (is_among({"decision", "utility", "mau", "adversary"})) {
    return "influence diagrams are not supported, so make each decision a chance node and delete "
           "the utilities";
  }
  if (is_among({"equation", "function"})) {
    return "equations are not evaluated, so have the program that wrote the file turn them into "
           "tables";
  }
  if (is_among({"instance", "temporal"})) {
    return "have Hugin create the runtime domain, and save that as a flat NET file";
  }
  return "convert it to one in the program that wrote the file";
}

}  // namespace

std::string expected_instead_of(std::string_view kind) {
  return fmt::format("a discrete chance node with a table: {}", remedy_for(kind));
}

std::string NodeTally::describe(const Model& model) const {
  const std::string first = quote(model.variable_name(first_));
  return count_ > 1 ? fmt::format("{}, like {} more,", first, count_ - 1) : first;
}

}  // namespace costshift
