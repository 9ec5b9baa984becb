#pragma once

// A model holds a long clause as a chain of small tables, in which each hidden variable says
// whether all literals so far are false. This finds the clause again.

#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "costshift/model.h"

namespace costshift {

/// The literals of a table's entry.
std::vector<Literal> literals_of_entry(std::span<const int> scope, std::span<const int> domains,
                                       std::size_t entry);

class ClauseChains {
 public:
  explicit ClauseChains(const Model& model);

  /// Whether the factor gives a hidden variable its value.
  bool is_definition(int factor) const;
  /// Given the only tuple that some other factor penalises, replaces its hidden literals by the
  /// visible ones that they stand for, if it can replace all. Their variables are then absorbed.
  void expand(std::vector<Literal>& nogood);
  /// Whether nothing needs this variable, or its definition, any more.
  bool is_absorbed(int variable) const {
    return variable >= visible_ && hidden_[variable - visible_].is_absorbed;
  }

 private:
  struct Hidden {
    int definition = -1;
    int factors = 0;
    bool is_absorbed = false;
  };

  /// The entry of the definition that alone gives the variable this value.
  std::optional<std::size_t> only_entry(Literal hidden);

  const Model& model_;
  const int visible_;
  std::vector<Hidden> hidden_;
  /// By stored table and value.
  std::map<std::pair<int, int>, std::optional<std::size_t>> only_entries_;
};

}  // namespace costshift
