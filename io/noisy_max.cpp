#include "io/noisy_max.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "graph/potentials/noisy_max.h"
#include "io/limits.h"

namespace costshift {
namespace {

class GateBuilder {
 public:
  GateBuilder(ModelBuilder& builder, const char* place, int states)
      : builder_(builder), place_(place), states_(states) {}

  void build(NoisyNode node) {
    constexpr double kMostCountedEntries = 1 << 20;
    charge(3 * node.draws.size() / states_, states_);
    Causes table(node, builder_.model().domain_sizes());
    const Groups groups = group_alike(table.causes);
    const double entries = table.entries();
    const double counted = entries_when_counted(groups);
    if (!table.is_wide() || counted > std::min(kMostCountedEntries, entries - 1)) {
      if (!table.is_wide()) {
        builder_.reserve_table(node.parents.size() + 1, builder_.table_size(place_, table.scope()));
      }
      return builder_.add_noisy_node(std::move(node));
    }
    std::vector<Cause> causes;
    for (const auto& [draws, members] : groups) {
      const bool gains = members.size() > 1 || draws.size() < members[0]->draws.size();
      causes.push_back(gains ? count_group(draws, members) : *members[0]);
    }
    table.causes = std::move(causes);
    std::vector<int> scope = table.scope();
    std::vector<double> scores =
        builder_.reserve_table(scope.size(), builder_.table_size(place_, scope));
    table.write_table(scores, [&](std::size_t work) { builder_.context().count_work(work); });
    builder_.add_factor(std::move(scope), std::move(scores));
    node.factor = builder_.model().factor_count() - 1;
    builder_.declare_noisy_node(std::move(node));
  }

 private:
  /// How many parents make each of a group's draws.
  using Tally = std::vector<int>;
  /// By their distinct draws.
  using Groups = std::map<std::vector<Survival>, std::vector<const Cause*>>;

  void charge(std::size_t vectors, std::size_t length) {
    constexpr std::size_t kBytesPerVector = 128;
    builder_.context().charge(vectors * (kBytesPerVector + length * sizeof(double)));
  }

  static Groups group_alike(const std::vector<Cause>& causes) {
    Groups groups;
    for (const Cause& cause : causes) {
      std::vector<Survival> draws = cause.draws;
      std::ranges::sort(draws);
      draws.erase(std::unique(draws.begin(), draws.end()), draws.end());
      groups[std::move(draws)].push_back(&cause);
    }
    return groups;
  }

  /// Of the node's table. They are infinite if that of a hidden variable would be too large.
  double entries_when_counted(const Groups& groups) const {
    double entries = 1.0 * states_;
    for (const auto& [draws, members] : groups) {
      double tallies = 1;
      for (std::size_t draw = 1; draw < draws.size(); ++draw) {
        tallies *= 1.0 * (members.size() + draw) / draw;
      }
      if (tallies * tallies * members.back()->draws.size() > kMaxTableEntries) return INFINITY;
      entries *= std::round(tallies);
    }
    return entries;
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

  ModelBuilder& builder_;
  const char* place_;
  std::size_t states_;
};

}  // namespace

void add_noisy_max(ModelBuilder& builder, const char* place, NoisyNode node) {
  const int states = builder.domain_size(node.child);
  GateBuilder(builder, place, states).build(std::move(node));
}

}  // namespace costshift
