#pragma once

// Soft arc consistency: cost shifting at each node of a search. Tables shift what they must lose
// onto single values, and each variable's best unary score goes into the bound. No assignment of
// the remaining values changes its score, and no residual or unary score is above zero, so the
// bound is valid, and a value whose unary score alone misses the cutoff can go.
//
// As in EDAC (de Givry, Heras, Zytnicki and Larrosa, IJCAI 2005), a table is looked at only when
// one of its variables has changed, and shifted only if it has lost values or if the variables'
// best values do not suit it.

#include <cstdint>
#include <span>
#include <vector>

#include "search/dynamic/edge_kernel.h"
#include "search/dynamic/network.h"

namespace costshift {

/// Keeps, or removes, a range of a variable's values.
struct Decision {
  int variable, first, last;
  bool keeps;

  Decision opposite() const { return {variable, first, last, !keeps}; }
};

/// The state of one depth-first search, with the trail that undoes it.
class SoftArcs {
 public:
  struct Variable {
    int count;  ///< Of the values that remain.
    int best;
    double worst;  ///< The lowest unary score among them.
    /// Of its tables that have another free variable.
    float weight;
    bool is_fixed;
  };

  /// Both must outlive it. After a stop it shifts no more than it must.
  SoftArcs(const Network& network, const Stop& stop);

  /// Every change after a `push` is undone by the matching `pop`.
  void push();
  void pop();

  void decide(const Decision& decision);
  /// Shifts costs in waves for as long as `patience` more like the last would close the gap.
  /// Returns false if no remaining assignment reaches `cutoff`, and the state is then only good
  /// for a `pop`.
  bool propagate(double cutoff, double patience);
  /// The least that must follow decisions: fixes the variables that have one value left.
  bool fix_decided();
  /// Makes the next `propagate` look at every table.
  void wake_all();

  /// No remaining assignment scores more.
  double bound() const { return bound_; }
  const Variable& variable(int index) const { return variables_[index]; }
  std::span<const double> unary(int variable) const {
    return {&state_[network_.unary_starts[variable]],
            static_cast<std::size_t>(network_.domains[variable])};
  }
  /// The variables of the last table that was shifted, which a failure is blamed on.
  std::span<const int> culprits() const { return culprits_; }

  /// The variables in focus that are not fixed.
  std::span<const int> free_variables() const {
    return {free_.data() + first_in_focus_, free_.data() + free_count_};
  }
  /// Until the next `pop`, looks only at these free variables, which share no table with others.
  void focus(std::span<const int> component);

  double work() const { return work_; }
  void add_work(double work) { work_ += work; }
  std::size_t trail_bytes() const { return saved_.size() * 2 * sizeof(double); }

 private:
  struct Level {
    std::size_t saved_ranges, saved_variables;
    int free_count, first_in_focus;
    double bound;
  };
  struct Range {
    std::size_t start, size;
  };
  /// Why a variable's tables are to be looked at.
  enum Change : char { kNone, kNewBest, kLostValues };

  double* unary_of(int variable) { return &state_[network_.unary_starts[variable]]; }
  void save(std::size_t start, std::size_t size);
  void save_variable(int variable);
  void save_shifts(std::size_t table, std::size_t start, std::size_t size);
  void move_to(int variable, int place);

  bool settle(int variable);
  void wake(int variable, Change change);
  bool fix_and_prune();
  bool fix(int variable);
  bool run_wave();
  bool revise(int variable, Change change);
  bool suits(const Network::Edge& edge) const;
  bool has_room_to_shift(std::size_t start, int count, int arity) const;
  bool shift_edge(int index);

  // hyperedges.cpp
  bool suits(const Network::Hyperedge& hyperedge) const;
  bool shift_hyperedge(int index);
  void gather_residuals(const Network::Hyperedge& hyperedge);
  void share_out(int axis, double share);

  const Network& network_;
  const Stop& stop_;
  EdgeKernel kernel_ = edge_kernel();
  std::vector<double> state_;
  std::vector<Variable> variables_;
  double bound_;
  double cutoff_ = kImpossible;
  /// The free variables come first, those in focus last among them.
  std::vector<int> free_, places_;
  int free_count_;
  int first_in_focus_ = 0;

  std::vector<Level> levels_;
  std::vector<double> saved_;
  std::vector<Range> saved_ranges_;
  std::vector<std::pair<int, Variable>> saved_variables_;
  /// A stamp equal to the node's means saved; one equal to the wave's, shifted. Edges come first.
  std::uint64_t node_ = 0, wave_ = 0;
  std::vector<std::uint64_t> variable_stamps_, table_stamps_, wave_stamps_;

  std::vector<Change> changes_;
  std::vector<int> changed_, this_wave_, single_;
  bool has_failed_ = false;
  std::vector<int> culprits_;
  double work_ = 0;

  struct Axis {
    int variable;
    std::size_t shifts, stride;
    std::vector<int> values;
  };
  std::vector<Axis> axes_;
  int axis_count_ = 0;
  std::vector<double> residuals_, marginal_, weights_;
  std::vector<std::size_t> offsets_;
  std::vector<int> live_;
};

}  // namespace costshift
