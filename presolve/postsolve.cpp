#include "presolve/postsolve.h"

#include <algorithm>
#include <span>
#include <utility>

#include "graph/decoding.h"

namespace costshift {

Postsolve::Postsolve(Step step) : steps_{std::make_shared<const Step>(std::move(step))} {}

void Postsolve::append(const Postsolve& next) {
  steps_.insert(steps_.end(), next.steps_.begin(), next.steps_.end());
}

Assignment Postsolve::restore(Assignment assignment) const {
  std::vector<Operand> tables;
  std::vector<double> sums;
  for (auto latest = steps_.rbegin(); latest != steps_.rend(); ++latest) {
    const Step& step = **latest;
    Assignment source = step.fixed;
    for (std::size_t variable = 0; variable < assignment.size(); ++variable) {
      source[step.source_variables[variable]] = step.source_value(variable, assignment[variable]);
    }
    for (auto last = step.eliminations.rbegin(); last != step.eliminations.rend(); ++last) {
      tables.clear();
      for (const Table& table : last->tables) tables.push_back({table.scope, table.scores.data()});
      assign_best_value(last->variable, tables, step.source_domains, source, sums);
    }
    std::size_t start = step.forest.best_values.size();
    for (auto node = step.forest.nodes.rbegin(); node != step.forest.nodes.rend(); ++node) {
      const bool is_root = node->parent == Forest::kNoParent;
      start -= is_root ? 1 : step.source_domains[node->parent];
      source[node->variable] =
          step.forest.best_values[start + (is_root ? 0 : source[node->parent])];
    }
    assignment = std::move(source);
  }
  return assignment;
}

Assignment Postsolve::reduce(Assignment assignment) const {
  for (const auto& step : steps_) {
    Assignment reduced(step->source_variables.size());
    std::size_t end = step->source_values.size();
    for (std::size_t variable = reduced.size(); variable-- > 0;) {
      reduced[variable] = assignment[step->source_variables[variable]];
      const std::size_t start = step->value_starts[variable];
      if (start == Step::kUnlisted) continue;
      const auto values =
          std::span(step->source_values).subspan(start, std::exchange(end, start) - start);
      const auto found = std::ranges::find(values, reduced[variable]);
      reduced[variable] = found != values.end() ? static_cast<int>(found - values.begin()) : 0;
    }
    assignment = std::move(reduced);
  }
  return assignment;
}

std::vector<std::vector<double>> Postsolve::restore_marginals(
    std::vector<std::vector<double>> marginals) const {
  for (auto latest = steps_.rbegin(); latest != steps_.rend(); ++latest) {
    const Step& step = **latest;
    std::vector<std::vector<double>> source(step.fixed.size());
    for (std::size_t variable = 0; variable < marginals.size(); ++variable) {
      std::vector<double>& whole = source[step.source_variables[variable]];
      const int domain = step.source_domains[step.source_variables[variable]];
      if (marginals[variable].size() == domain) {
        whole = std::move(marginals[variable]);
        continue;
      }
      whole.assign(domain, 0);
      for (int value = 0; value < marginals[variable].size(); ++value) {
        whole[step.source_value(variable, value)] = marginals[variable][value];
      }
    }
    for (std::size_t variable = 0; variable < source.size(); ++variable) {
      if (!source[variable].empty()) continue;
      source[variable].assign(step.source_domains[variable], 0);
      source[variable][step.fixed[variable]] = 1;
    }
    marginals = std::move(source);
  }
  return marginals;
}

std::vector<int> Postsolve::restore_order(std::vector<int> order) const {
  for (auto latest = steps_.rbegin(); latest != steps_.rend(); ++latest) {
    const Step& step = **latest;
    std::vector<bool> is_fixed(step.fixed.size(), true);
    for (const int variable : step.source_variables) is_fixed[variable] = false;
    for (const Elimination& elimination : step.eliminations) is_fixed[elimination.variable] = false;
    for (const Forest::Node& node : step.forest.nodes) is_fixed[node.variable] = false;

    std::vector<int> source;
    for (int variable = 0; variable < is_fixed.size(); ++variable) {
      if (is_fixed[variable]) source.push_back(variable);
    }
    for (const Elimination& elimination : step.eliminations) source.push_back(elimination.variable);
    for (const Forest::Node& node : step.forest.nodes) source.push_back(node.variable);
    for (const int variable : order) source.push_back(step.source_variables[variable]);
    order = std::move(source);
  }
  return order;
}

std::vector<int> Postsolve::reduce_order(std::vector<int> order) const {
  for (const auto& step : steps_) {
    std::vector<int> reduced(step->fixed.size(), -1);
    for (int variable = 0; variable < step->source_variables.size(); ++variable) {
      reduced[step->source_variables[variable]] = variable;
    }
    for (int& variable : order) variable = reduced[variable];
    std::erase(order, -1);
  }
  return order;
}

std::vector<int> Postsolve::source_variables() const {
  std::vector<int> variables = steps_.back()->source_variables;
  for (auto earlier = steps_.rbegin() + 1; earlier != steps_.rend(); ++earlier) {
    for (int& variable : variables) variable = (*earlier)->source_variables[variable];
  }
  return variables;
}

void Reduced::advance(Reduced next) {
  problem = std::move(next.problem);
  postsolve.append(next.postsolve);
}

}  // namespace costshift
