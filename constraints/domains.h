#pragma once

// The values that each variable has left, kept consistent with the hard rows and tables.

#include <cstdint>
#include <span>
#include <vector>

#include "constraints/problem.h"

namespace costshift {

/// Where a change to a domain must be passed on. A table is numbered after the rows.
struct Watches {
  explicit Watches(const ConstraintProblem& problem);

  /// By literal.
  std::vector<std::vector<int>> on_removal, on_assignment;
  /// By variable.
  std::vector<std::vector<int>> on_any_change;
};

class Domains {
 public:
  /// A bit for each literal that is left.
  using Bits = std::vector<std::uint64_t>;
  /// The least and the most that the terms of a row can add up to.
  struct Range {
    double least = 0, most = 0;
  };

  /// Both must outlive this. No literal is removed yet.
  Domains(const ConstraintProblem& problem, const Watches& watches);

  Bits bits() const;
  /// Returns to a state that was saved after `propagate`.
  void restore(const Bits& bits);

  bool has(int literal) const { return is_left_[literal] != 0; }
  int size(int variable) const { return sizes_[variable]; }
  Range range_of(std::span<const ConstraintProblem::Term> terms) const;

  void remove(int literal);
  void assign(int literal);
  void keep_only(const Bits& bits);
  /// Removes the literals that cost infinitely much, and has `propagate` look at every constraint.
  void check_everything();
  /// Removes the literals that a row's bounds or a table leave no support. Returns false if no
  /// assignment is left, and the state is then of no use. The same holds if it throws Interrupted.
  bool propagate(const Stop& stop);

  /// Calls visit(cost, literals) for each possible entry whose literals are all left.
  template <class Visit>
  void for_each_entry(const ConstraintProblem::CostTable& table, const Visit& visit) {
    tuple_.resize(table.scope.size());
    visit_from(table, 0, 0, visit);
  }

  /// Terms and entries read so far.
  double work() const { return work_; }

 private:
  template <class Visit>
  void visit_from(const ConstraintProblem::CostTable& table, std::size_t position,
                  std::size_t entry, const Visit& visit) {
    const int first = problem_.first_literal[table.scope[position]];
    const int domain = problem_.domain(table.scope[position]);
    work_ += domain;
    for (int value = 0; value < domain; ++value) {
      if (!has(first + value)) continue;
      tuple_[position] = first + value;
      const std::size_t next = entry * domain + value;
      if (position + 1 < tuple_.size()) {
        visit_from(table, position + 1, next, visit);
      } else if ((*table.costs)[next] < INFINITY) {
        visit((*table.costs)[next], std::span<const int>(tuple_));
      }
    }
  }

  /// Takes the terms of one variable off the front, and returns their range.
  Range take_variable(std::span<const ConstraintProblem::Term>& terms) const;
  void enqueue(std::span<const int> constraints);
  void revise(const ConstraintProblem::Row& row);
  void revise(const ConstraintProblem::CostTable& table);

  const ConstraintProblem& problem_;
  const Watches& watches_;
  std::vector<char> is_left_;
  std::vector<int> sizes_;
  /// Long rows wait for all other constraints, or each link of a chain would have them read again.
  std::vector<int> queue_, long_rows_;
  std::vector<char> is_queued_;
  /// All false between two revisions.
  std::vector<char> is_supported_;
  std::vector<int> tuple_;
  bool has_failed_ = false;
  double work_ = 0;
};

}  // namespace costshift
