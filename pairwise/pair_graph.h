#pragma once

#include <span>
#include <vector>

#include "costshift/model.h"

namespace costshift {

/// A model whose factors have at most two variables, as a graph. It copies no table.
class PairGraph {
 public:
  /// Tables are named by their index among the model's stored tables.
  struct Edge {
    int first, second;
    int table;

    int other(int variable) const { return first ^ second ^ variable; }
  };

  /// Both arguments must outlive the graph.
  PairGraph(const Model& model, const Evidence& evidence);

  static double bytes_for(const Model& model);

  const Model& model() const { return model_; }
  int variable_count() const { return model_.variable_count(); }
  int domain(int variable) const { return model_.domain_sizes()[variable]; }
  std::span<const Edge> edges() const { return edges_; }
  /// The sum of the factors that have no variable.
  long double constant() const { return constant_; }

  /// Sets a score for each value: the sum of the variable's own tables, under the evidence.
  void own_scores(int variable, double* scores) const;

 private:
  static constexpr int kNone = -1;
  struct Unary {
    int table;
    int next;
  };

  const Model& model_;
  const Evidence& evidence_;
  std::vector<Edge> edges_;
  /// The first entries belong to the variables. A variable's further tables are linked to it.
  std::vector<Unary> unaries_;
  long double constant_ = 0;
};

/// The edges at each variable, in ascending order.
class Incidence {
 public:
  explicit Incidence(const PairGraph& graph);

  std::span<const int> of(int variable) const {
    return {edges_.data() + starts_[variable], edges_.data() + starts_[variable + 1]};
  }

 private:
  std::vector<std::size_t> starts_;
  std::vector<int> edges_;
};

}  // namespace costshift
