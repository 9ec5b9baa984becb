#include "solver/tuning.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string_view>

#include "costshift/config.h"

namespace costshift {
namespace {

struct Parameter {
  std::string_view name;
  double Tuning::*field;
  double least, most;
  std::string_view meaning;
};

#define COSTSHIFT_PARAMETER(name, value, least, most, meaning) \
  Parameter{#name, &Tuning::name, least, most, meaning},
constexpr Parameter kParameters[] = {COSTSHIFT_TUNING(COSTSHIFT_PARAMETER)};
#undef COSTSHIFT_PARAMETER

const Parameter& find_parameter(std::string_view name) {
  std::vector<std::string> names;
  for (const Parameter& parameter : kParameters) {
    if (parameter.name == name) return parameter;
    names.emplace_back(parameter.name);
  }
  throw OptionError(fmt::format(R"(tune: unknown parameter "{}"; the nearest valid one is "{}")",
                                name, nearest_name(name, names)));
}

}  // namespace

double Tuning::widening_at(double budget, int threads) const {
  return std::clamp(threads * busy_budget / budget, 1.0, widest(threads));
}

double Tuning::widest(int threads) const {
  return std::pow(std::max(1, threads / 2), widening);
}

double Tuning::sweep_work(const Problem& problem) const {
  double work = 1;
  for (const Table& table : problem.tables) {
    work += table.scope.size() * (shifted_table_work + shifted_entry_work * table.scores.size());
  }
  return work;
}

Tuning Tuning::with(const std::vector<std::string>& changes) {
  Tuning tuning;
  for (const std::string_view change : changes) {
    const Parameter& parameter = find_parameter(change.substr(0, change.find('=')));
    const std::string_view text = change.substr(std::min(parameter.name.size() + 1, change.size()));
    double& value = tuning.*parameter.field;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() ||
        !(value >= parameter.least && value <= parameter.most)) {
      throw OptionError(fmt::format(R"(tune: {} ({}): expected a number from {} to {}, found "{}")",
                                    parameter.name, parameter.meaning, parameter.least,
                                    parameter.most, text));
    }
  }
  return tuning;
}

}  // namespace costshift
