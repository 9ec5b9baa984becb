#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "costshift/model.h"

namespace costshift {

/// A potential that has a shorter description than the list of its entries. Each kind gives that as
/// an automaton, which reads the values of the scope from first to last and starts in state 0.
class StructuredPotential {
 public:
  virtual ~StructuredPotential() = default;
  virtual int next(int state, int position, int value) const = 0;
  /// After the last value. Finite, or `kImpossible`.
  virtual double score(int state) const = 0;
};

/// A structured potential as a chain of small tables: its reduced decision diagram. Each link reads
/// a few more variables of the scope, and passes the state on in a hidden variable. The rows of a
/// link are over the state before it, which changes slowest, and then its own variables.
struct DecisionDiagram {
  struct Link {
    /// Of the scope.
    int variable_count = 0;
    int state_count = 0;
    /// The state after each row.
    std::vector<int> states{};
  };

  /// `domains` are those of the scope. A potential of few entries gets no links.
  DecisionDiagram(const StructuredPotential& potential, std::span<const int> domains);
  /// None if it has more `entries` than these, or very many more before its equal states are
  /// merged.
  static std::optional<DecisionDiagram> within(const StructuredPotential& potential,
                                               std::span<const int> domains, double most_entries);

  /// Of all the tables, each link's being over its rows and the state after it.
  double entries() const;

  /// Calls `add_hidden_variable(domain_size, inputs, outputs)` for each link, which returns the new
  /// variable. The result is the scope of the `scores`.
  template <typename AddHiddenVariable>
  std::vector<int> add_links(std::span<const int> scope,
                             const AddHiddenVariable& add_hidden_variable) const {
    std::vector<int> inputs;
    for (const Link& link : links) {
      inputs.insert(inputs.end(), scope.begin(), scope.begin() + link.variable_count);
      scope = scope.subspan(link.variable_count);
      inputs = {add_hidden_variable(link.state_count, std::move(inputs), link.states)};
    }
    inputs.insert(inputs.end(), scope.begin(), scope.end());
    return inputs;
  }
  /// Adds the tables, and a hidden variable for each link.
  void add_to(Model& model, std::span<const int> scope) const;

  std::vector<Link> links;
  /// Over the last state and the variables that are left.
  std::vector<double> scores;

 private:
  DecisionDiagram() = default;
  /// Returns false, and stops early, if the diagram would have far more entries than these.
  bool build(const StructuredPotential& potential, std::span<const int> domains,
             double most_entries);
};

/// Every entry of the potential, the last variable changing fastest. `out` has room for them.
void write_entries(const StructuredPotential& potential, std::span<const int> domains,
                   std::span<double> out);

}  // namespace costshift
