#include "io/noisy_max.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <span>
#include <utility>

#include "io/limits.h"

namespace costshift {
namespace {

/// Up to here a table is cheaper than hidden variables.
constexpr double kMostPlainEntries = 1 << 12;

/// The distribution of the lowest of some draws, as natural logarithms: of its total weight, and
/// then for each state, of the chance to be above it given that it is not below. These add over
/// independent draws, and give small probabilities without cancellation.
using Survival = std::vector<double>;

Survival survival_of(std::span<const double> scores) {
  Survival survival(scores.size() + 1, kImpossible);
  double above = kImpossible;
  for (std::size_t state = scores.size(); state-- > 0;) {
    const double here = scores[state] * std::numbers::ln10;
    if (above == kImpossible) {
      above = here;
      continue;
    }
    const double shared = std::log1p(std::exp(-std::abs(here - above)));
    survival[state + 1] = std::min(above - here, 0.0) - shared;
    above = std::max(here, above) + shared;
  }
  survival[0] = above;
  return survival;
}

void add_to(Survival& sum, const Survival& other, int times = 1) {
  for (std::size_t at = 0; at < sum.size() && times > 0; ++at) sum[at] += times * other[at];
}

void append_row(const Survival& survival, std::vector<double>& scores) {
  double not_below = survival[0];
  for (const double step : std::span(survival).subspan(1)) {
    scores.push_back((not_below + std::log(-std::expm1(step))) * std::numbers::log10e);
    not_below += step;
  }
}

/// A variable of the gate's table, with what each of its values draws.
struct Cause {
  int variable;
  std::vector<Survival> draws;
};

class GateBuilder {
 public:
  GateBuilder(ModelBuilder& builder, const char* place, const NoisyMax& gate)
      : builder_(builder), place_(place), gate_(gate), states_(builder.domain_size(gate.child)) {}

  void build() {
    charge(3 * gate_.parameters.size() / states_, states_);
    std::vector<Cause> causes = read_causes();
    if (entries_of(causes) > kMostPlainEntries) causes = count_alike(causes);
    if (entries_of(causes) > kMaxTableEntries) fail_as_too_wide();
    add_table(causes);
  }

 private:
  /// How many parents make each of a group's draws.
  using Tally = std::vector<int>;

  void charge(std::size_t vectors, std::size_t length) {
    constexpr std::size_t kBytesPerVector = 128;
    builder_.context().charge(vectors * (kBytesPerVector + length * sizeof(double)));
  }

  [[noreturn]] void fail_as_too_wide() const {
    builder_.fail(place_,
                  fmt::format("the noisy-max node {} with {} parents, too few of which have the "
                              "same parameters",
                              builder_.quoted_name(gate_.child), gate_.parents.size()),
                  fmt::format("one whose table has at most {} entries", kMaxTableEntries));
  }

  std::vector<Cause> read_causes() const {
    std::vector<Cause> causes;
    std::span<const double> rows = gate_.parameters;
    for (std::size_t parent = 0; parent < gate_.parents.size(); ++parent) {
      const std::vector<int>& values = gate_.strengths[parent];
      causes.push_back({gate_.parents[parent], std::vector<Survival>(values.size())});
      for (const int value : values) {
        causes.back().draws[value] = survival_of(rows.first(states_));
        rows = rows.subspan(states_);
      }
    }
    return causes;
  }

  double entries_of(const std::vector<Cause>& causes) const {
    double entries = states_;
    for (const Cause& cause : causes) entries *= cause.draws.size();
    return entries;
  }

  std::vector<Cause> count_alike(const std::vector<Cause>& causes) {
    std::map<std::vector<Survival>, std::vector<const Cause*>> groups;  // by their distinct draws
    for (const Cause& cause : causes) {
      std::vector<Survival> draws = cause.draws;
      std::ranges::sort(draws);
      draws.erase(std::unique(draws.begin(), draws.end()), draws.end());
      groups[std::move(draws)].push_back(&cause);
    }
    std::vector<Cause> counted;
    for (const auto& [draws, members] : groups) {
      const bool gains = members.size() > 1 || draws.size() < members[0]->draws.size();
      counted.push_back(gains ? count_group(draws, members) : *members[0]);
    }
    return counted;
  }

  /// Chains hidden variables, each the tally of the members so far, and returns the last.
  Cause count_group(const std::vector<Survival>& draws, const std::vector<const Cause*>& members) {
    std::vector<Tally> tallies = {Tally(draws.size())};
    std::vector<int> inputs;
    for (const Cause* member : members) {
      charge(2 * tallies.size() * member->draws.size(), draws.size());
      std::map<Tally, int> value_of;
      std::vector<int> outputs;
      for (const Tally& before : tallies) {
        builder_.context().count_work(member->draws.size() * draws.size());
        for (const Survival& draw : member->draws) {
          Tally after = before;
          ++after[std::ranges::lower_bound(draws, draw) - draws.begin()];
          outputs.push_back(value_of.emplace(std::move(after), value_of.size()).first->second);
        }
      }
      if (outputs.size() * value_of.size() > kMaxTableEntries) fail_as_too_wide();
      tallies.resize(value_of.size());
      for (const auto& [tally, value] : value_of) tallies[value] = tally;
      inputs.push_back(member->variable);
      inputs = {
          builder_.add_hidden_variable(place_, static_cast<int>(tallies.size()), inputs, outputs)};
    }
    charge(tallies.size(), states_);
    Cause group{inputs[0], {}};
    for (const Tally& tally : tallies) {
      Survival& sum = group.draws.emplace_back(states_ + 1);
      for (std::size_t draw = 0; draw < draws.size(); ++draw) add_to(sum, draws[draw], tally[draw]);
    }
    return group;
  }

  void add_table(const std::vector<Cause>& causes) {
    std::vector<int> scope;
    scope.reserve(causes.size() + 1);
    for (const Cause& cause : causes) scope.push_back(cause.variable);
    scope.push_back(gate_.child);
    const std::size_t entries = builder_.table_size(place_, scope);
    std::vector<double> scores = builder_.reserve_table(scope.size(), entries);
    // sums[i] covers the leak and the causes before i. A new row renews only those that changed.
    std::vector<Survival> sums(causes.size() + 1,
                               survival_of(std::span(gate_.parameters).last(states_)));
    std::vector<std::size_t> values(causes.size());
    for (std::size_t changed = 0; scores.size() < entries;) {
      builder_.context().count_work(states_ + causes.size() - changed);
      for (; changed < causes.size(); ++changed) {
        sums[changed + 1] = sums[changed];
        add_to(sums[changed + 1], causes[changed].draws[values[changed]]);
      }
      append_row(sums.back(), scores);
      while (changed > 0) {
        --changed;
        if (++values[changed] < causes[changed].draws.size()) break;
        values[changed] = 0;
      }
    }
    builder_.add_factor(std::move(scope), std::move(scores));
  }

  ModelBuilder& builder_;
  const char* place_;
  const NoisyMax& gate_;
  std::size_t states_;
};

}  // namespace

void add_noisy_max(ModelBuilder& builder, const char* place, const NoisyMax& gate) {
  GateBuilder(builder, place, gate).build();
}

}  // namespace costshift
