// How a model checks and takes noisy nodes.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "costshift/errors.h"
#include "costshift/model.h"
#include "graph/potentials/noisy_max.h"
#include "graph/problem.h"

namespace costshift {
namespace {

int checked_domain(const Model& model, int variable) {
  if (variable >= 0 && variable < model.visible_variable_count())
    return model.domain_sizes()[variable];
  throw InputError(fmt::format("a noisy node names variable {}, but the model has {} variables",
                               variable, model.visible_variable_count()));
}

[[noreturn]] void fail(const Model& model, int child, std::string_view problem) {
  throw InputError(fmt::format("the noisy node {} {}", model.variable_name(child), problem));
}

void append_draws(const Model& model, std::span<const double> chances, int rows,
                  std::string_view source, NoisyNode& node) {
  constexpr double kRounding = 1e-6;
  const std::size_t states = model.domain_sizes()[node.child];
  if (chances.size() != rows * states) {
    fail(model, node.child,
         fmt::format("has {} probabilities for {}, expected {}", chances.size(), source,
                     rows * states));
  }
  for (; !chances.empty(); chances = chances.subspan(states)) {
    const std::span row = chances.first(states);
    for (const double chance : row) {
      if (!(chance >= 0 && chance <= 1)) {
        fail(model, node.child,
             fmt::format("has a probability of {} for {}, expected 0 to 1", chance, source));
      }
      node.draws.push_back(std::log10(chance));
    }
    const double sum = std::accumulate(row.begin(), row.end(), 0.0);
    if (std::abs(sum - 1) <= kRounding) continue;
    fail(model, node.child,
         fmt::format("has a row for {} that sums to {}, expected 1", source, sum));
  }
}

}  // namespace

void Model::check_noisy_node(const NoisyNode& node) const {
  const std::size_t states = checked_domain(*this, node.child);
  if (cost_scale_) fail(*this, node.child, "has probabilities, but this model holds costs");
  std::size_t rows = 1;
  for (const int parent : node.parents) rows += checked_domain(*this, parent);
  if (node.draws.size() != rows * states) {
    fail(*this, node.child,
         fmt::format("has {} scores, expected {}", node.draws.size(), rows * states));
  }
  check_scores(node.draws);
  if (const auto repeat = find_repeat(Causes(node, domain_sizes_).scope())) {
    fail(*this, node.child, fmt::format("names variable {} twice", variable_name(*repeat)));
  }
}

void Model::declare_noisy_node(NoisyNode node) {
  check_noisy_node(node);
  const int factor = node.factor.value_or(-1);
  if (factor < 0 || factor >= factor_count() || std::ranges::count(scope(factor), node.child) == 0)
    fail(*this, node.child, "is declared without a factor that holds it");
  noisy_nodes_.push_back(std::move(node));
}

void Model::add_noisy_node(NoisyNode node) {
  check_noisy_node(node);
  const Causes causes(node, domain_sizes_);
  node.factor.reset();
  if (!causes.is_wide()) {
    std::vector<double> scores;
    causes.write_table(scores);
    add_scores(causes.scope(), std::move(scores));
    node.factor = factor_count() - 1;
    node.place.reset();
  } else if (!node.place) {
    node.place = factor_count();
  }
  noisy_nodes_.push_back(std::move(node));
}

void Model::add_noisy_max(int child, const std::vector<std::pair<int, std::vector<double>>>& draws,
                          const std::vector<double>& leak) {
  std::vector<double> lowest(checked_domain(*this, child));
  lowest[0] = 1;
  NoisyNode node{child, {}, {}};
  for (const auto& [parent, chances] : draws) {
    const int rows = checked_domain(*this, parent);
    append_draws(*this, chances, rows, "parent " + variable_name(parent), node);
    node.parents.push_back(parent);
  }
  append_draws(*this, leak.empty() ? lowest : leak, 1, "its leak", node);
  add_noisy_node(std::move(node));
}

void Model::add_noisy_or(int child, const std::vector<std::pair<int, double>>& strengths,
                         double leak) {
  checked_domain(*this, child);
  const auto check = [&](int variable, double chance) {
    if (const int states = checked_domain(*this, variable); states != 2) {
      fail(*this, child,
           fmt::format("is a noisy-OR, but {} has {} states, expected 2", variable_name(variable),
                       states));
    }
    if (chance >= 0 && chance <= 1) return;
    fail(
        *this, child,
        fmt::format("has {} as {}, expected 0 to 1", chance,
                    variable == child ? "its leak" : "the strength of " + variable_name(variable)));
  };
  check(child, leak);
  std::vector<std::pair<int, std::vector<double>>> draws;
  for (const auto& [parent, strength] : strengths) {
    check(parent, strength);
    draws.push_back({parent, {1, 0, 1 - strength, strength}});
  }
  add_noisy_max(child, draws, {1 - leak, leak});
}

bool Model::has_wide_noisy_nodes() const {
  return std::ranges::any_of(noisy_nodes_, [](const NoisyNode& node) { return !node.factor; });
}

void Model::remove_wide_noisy_nodes() {
  std::erase_if(noisy_nodes_, [](const NoisyNode& node) { return !node.factor; });
}

}  // namespace costshift
