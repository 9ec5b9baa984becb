#include "graph/potentials/noisy_max.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace costshift {
namespace {

Survival survival_of(std::vector<double> scores, bool lowest_wins) {
  if (!lowest_wins) std::ranges::reverse(scores);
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

void append_row(const Survival& survival, bool lowest_wins, std::vector<double>& scores) {
  double not_below = survival[0];
  for (const double step : std::span(survival).subspan(1)) {
    scores.push_back((not_below + std::log(-std::expm1(step))) * std::numbers::log10e);
    not_below += step;
  }
  if (!lowest_wins) std::reverse(scores.end() - (std::ssize(survival) - 1), scores.end());
}

void add_table(const Causes& causes, Model& model) {
  std::vector<double> scores;
  causes.write_table(scores);
  model.add_scores(causes.scope(), std::move(scores));
}

Model without_wide_nodes(const Model& model) {
  Model copy = model;
  copy.remove_wide_noisy_nodes();
  return copy;
}

}  // namespace

void add_to(Survival& sum, const Survival& other, int times) {
  for (std::size_t at = 0; at < sum.size() && times > 0; ++at) sum[at] += times * other[at];
}

Causes::Causes(const NoisyNode& node, std::span<const int> domains)
    : child(node.child), lowest_wins(node.lowest_wins) {
  auto row = node.draws.begin();
  const auto next_draw = [&] {
    row += domains[child];
    return survival_of({row - domains[child], row}, lowest_wins);
  };
  for (const int parent : node.parents) {
    causes.push_back({parent, {}});
    for (int value = 0; value < domains[parent]; ++value)
      causes.back().draws.push_back(next_draw());
  }
  leak = next_draw();
}

double Causes::entries() const {
  auto entries = static_cast<double>(leak.size() - 1);
  for (const Cause& cause : causes) entries *= cause.draws.size();
  return entries;
}

std::vector<int> Causes::scope() const {
  std::vector<int> scope;
  scope.reserve(causes.size() + 1);
  for (const Cause& cause : causes) scope.push_back(cause.variable);
  scope.push_back(child);
  return scope;
}

void Causes::write_table(std::vector<double>& scores,
                         const std::function<void(std::size_t)>& on_row) const {
  const auto size = static_cast<std::size_t>(entries());
  scores.reserve(size);
  // sums[i] covers the leak and the causes before i. A new row renews only those that changed.
  std::vector<Survival> sums(causes.size() + 1, leak);
  std::vector<std::size_t> values(causes.size());
  for (std::size_t changed = 0; scores.size() < size;) {
    if (on_row) on_row(leak.size() + causes.size() - changed);
    for (; changed < causes.size(); ++changed) {
      sums[changed + 1] = sums[changed];
      add_to(sums[changed + 1], causes[changed].draws[values[changed]]);
    }
    append_row(sums.back(), lowest_wins, scores);
    while (changed > 0) {
      --changed;
      if (++values[changed] < causes[changed].draws.size()) break;
      values[changed] = 0;
    }
  }
}

double Causes::score(const Assignment& assignment) const {
  Survival sum = leak;
  for (const Cause& cause : causes) add_to(sum, cause.draws[assignment[cause.variable]]);
  std::vector<double> row;
  append_row(sum, lowest_wins, row);
  return row[assignment[child]];
}

std::optional<Model> with_noisy_tables(const Model& model, double most_entries) {
  constexpr double kLargestTable = 0x1p30;
  std::vector<NoisyNode> wide;
  for (const NoisyNode& node : model.noisy_nodes()) {
    if (node.factor) continue;
    const double entries = Causes(wide.emplace_back(node), model.domain_sizes()).entries();
    most_entries -= entries;
    if (most_entries < 0 || entries > kLargestTable) return std::nullopt;
  }
  Model tables = without_wide_nodes(model);
  for (NoisyNode& node : wide) {
    node.factor = tables.factor_count();
    add_table(Causes(node, model.domain_sizes()), tables);
    tables.declare_noisy_node(std::move(node));
  }
  return tables;
}

std::string too_wide_as_tables(const Model& model) {
  const NoisyNode& widest = *std::ranges::max_element(
      model.noisy_nodes(), {}, [](const NoisyNode& node) { return node.parents.size(); });
  return fmt::format(
      "this needs a table for each noisy node, and those do not fit in memory: {} has {} parents",
      model.variable_name(widest.child), widest.parents.size());
}

Model with_noisy_chains(const Model& model) {
  Model chains = without_wide_nodes(model);
  for (const NoisyNode& node : model.noisy_nodes()) {
    if (node.factor) continue;
    Causes link(node, model.domain_sizes());
    // Chains that take their parents in the same order can be eliminated side by side.
    std::vector<Cause> parents = std::move(link.causes);
    std::ranges::sort(parents, {}, &Cause::variable);
    const int states = model.domain_sizes()[node.child];
    const auto certain = [&](int state) {
      std::vector<double> scores(states, kImpossible);
      scores[state] = 0;
      return survival_of(std::move(scores), node.lowest_wins);
    };
    Cause so_far{};
    for (int state = 0; state < states; ++state) so_far.draws.push_back(certain(state));

    const int count = static_cast<int>(parents.size());
    const int first = count > 1 ? chains.add_variables(count - 1, states) : 0;
    link.causes.clear();
    for (int at = 0; at < count; ++at) {
      link.causes.push_back(parents[at]);
      link.child = so_far.variable = at + 1 < count ? first + at : node.child;
      add_table(link, chains);
      link.causes = {so_far};
      link.leak = certain(node.lowest_wins ? states - 1 : 0);
    }
  }
  return chains;
}

}  // namespace costshift
