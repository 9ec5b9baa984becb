#pragma once

#include <cstddef>
#include <span>
#include <vector>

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

  /// Of all the tables, each link's being over its rows and the state after it.
  double entries() const;

  std::vector<Link> links;
  /// Over the last state and the variables that are left.
  std::vector<double> scores;
};

/// Every entry of the potential, the last variable changing fastest. `out` has room for them.
void write_entries(const StructuredPotential& potential, std::span<const int> domains,
                   std::span<double> out);

}  // namespace costshift
