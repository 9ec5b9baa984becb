#pragma once

// The entries of a noisy node's table, and the two ways to write a wide node as tables.

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "costshift/model.h"

namespace costshift {

/// The distribution of the lowest of some draws, as natural logarithms: of its total weight, and
/// then for each state, of the chance to be above it given that it is not below. These add over
/// independent draws, and give small probabilities without cancellation.
using Survival = std::vector<double>;

void add_to(Survival& sum, const Survival& other, int times = 1);

/// A variable of a noisy node's table, with what each of its values draws.
struct Cause {
  int variable;
  std::vector<Survival> draws;
};

/// A node's parents as causes, and its leak. The states are reversed unless the lowest wins.
struct Causes {
  Causes(const NoisyNode& node, std::span<const int> domains);

  double entries() const;
  /// If so, `Model::add_noisy_node` writes no table.
  bool is_wide() const { return entries() > 1 << 12 && causes.size() > 1; }
  /// The causes, and then the child.
  std::vector<int> scope() const;
  /// Appends the table over that scope. `on_row` hears of each row's work.
  void write_table(std::vector<double>& scores,
                   const std::function<void(std::size_t)>& on_row = {}) const;
  double score(const Assignment& assignment) const;

  std::vector<Cause> causes;
  Survival leak;
  int child;
  bool lowest_wins;
};

/// An equal model in which each wide noisy node is a last factor. None if they have more entries
/// together than this.
std::optional<Model> with_noisy_tables(const Model& model, double most_entries);
/// Says that they have.
std::string too_wide_as_tables(const Model& model);

/// A model in which each wide noisy node is a chain of tables, one for each parent, and of new
/// variables for the highest draw so far. They follow the visible ones. Summing them out gives the
/// model again; maximising over them does not.
Model with_noisy_chains(const Model& model);

}  // namespace costshift
