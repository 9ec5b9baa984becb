// Soft arc consistency on tables of three variables or more: the update of an edge, generalised.
#include <algorithm>
#include <utility>

#include "search/dynamic/soft_arcs.h"
#include "tables/kernels.h"

namespace costshift {

bool SoftArcs::suits(const Network::Hyperedge& hyperedge) const {
  std::size_t offset = 0;
  std::size_t shifts = hyperedge.shifts;
  double shifted = 0;
  for (const int variable : hyperedge.table.scope) {
    offset = offset * network_.domains[variable] + variables_[variable].best;
    shifted += state_[shifts + variables_[variable].best];
    shifts += network_.domains[variable];
  }
  return hyperedge.table.scores[offset] >= shifted;
}

/// Fills `residuals_`, over the remaining values of the axes, with the residual plus their unary
/// scores, which the table thereby takes in.
void SoftArcs::gather_residuals(const Network::Hyperedge& hyperedge) {
  for (int axis = 0; axis < axis_count_; ++axis) {
    Axis& own = axes_[axis];
    save_variable(own.variable);
    double* unary = unary_of(own.variable);
    own.values.clear();
    for (int value = 0; value < network_.domains[own.variable]; ++value) {
      if (unary[value] == kImpossible) continue;
      own.values.push_back(value);
      state_[own.shifts + value] -= std::exchange(unary[value], 0);
    }
    const std::size_t outer = residuals_.size();
    const std::size_t count = own.values.size();
    residuals_.resize(outer * count);
    offsets_.resize(outer * count);
    for (std::size_t from = outer; from-- > 0;) {
      for (std::size_t index = count; index-- > 0;) {
        residuals_[from * count + index] =
            residuals_[from] - state_[own.shifts + own.values[index]];
        offsets_[from * count + index] = offsets_[from] + own.values[index] * own.stride;
      }
    }
  }
  for (std::size_t entry = 0; entry < residuals_.size(); ++entry) {
    residuals_[entry] += hyperedge.table.scores[offsets_[entry]];
  }
}

/// Shifts this share of the max-marginal of `residuals_` onto one of its variables.
void SoftArcs::share_out(int axis, double share) {
  const Axis& own = axes_[axis];
  const std::size_t count = own.values.size();
  std::size_t run = 1;
  for (int later = axis + 1; later < axis_count_; ++later) run *= axes_[later].values.size();
  double* unary = unary_of(own.variable);
  for (std::size_t index = 0; index < count; ++index) {
    const auto for_each_entry = [&](auto visit) {
      for (std::size_t start = index * run; start < residuals_.size(); start += count * run) {
        for (std::size_t entry = start; entry < start + run; ++entry) visit(residuals_[entry]);
      }
    };
    double peak = kImpossible;
    for_each_entry([&](double residual) { peak = std::max(peak, residual); });
    const double shift = share < 1 ? round_to_quantum(peak * share, network_.quantum) : peak;
    unary[own.values[index]] += shift;
    if (shift == kImpossible || shift == 0) continue;
    state_[own.shifts + own.values[index]] += shift;
    for_each_entry([&](double& residual) { residual -= shift; });
  }
}

bool SoftArcs::shift_hyperedge(int index) {
  const Network::Hyperedge& hyperedge = network_.hyperedges[index];
  const Scope& scope = hyperedge.table.scope;
  axes_.resize(std::max(axes_.size(), scope.size()));
  axis_count_ = 0;
  residuals_.assign(1, 0);
  offsets_.assign(1, 0);
  double entries = 1;
  std::size_t shifts = hyperedge.shifts;
  std::size_t stride = hyperedge.table.scores.size();
  for (const int variable : scope) {
    const Variable& own = variables_[variable];
    stride /= network_.domains[variable];
    if (own.is_fixed) {
      residuals_[0] -= state_[shifts + own.best];
      offsets_[0] += own.best * stride;
    } else {
      Axis& axis = axes_[axis_count_++];
      axis.variable = variable;
      axis.shifts = shifts;
      axis.stride = stride;
      entries *= own.count;
    }
    shifts += network_.domains[variable];
  }
  work_ += 8.0 * scope.size();
  // With no free variable, it was all shifted onto the one that was fixed last.
  if (axis_count_ == 0) return true;
  const int arity = static_cast<int>(scope.size());
  if (axis_count_ > 1 && (entries > network_.tuning.dynamic_most_entries ||
                          !has_room_to_shift(hyperedge.shifts, hyperedge.shift_count, arity))) {
    return true;
  }

  save_shifts(network_.edges.size() + index, hyperedge.shifts, hyperedge.shift_count);
  gather_residuals(hyperedge);
  for (int axis = 0; axis < axis_count_; ++axis) share_out(axis, 1.0 / (axis_count_ - axis));
  for (int axis = 0; axis + 1 < axis_count_; ++axis) share_out(axis, 1);
  work_ += axis_count_ * (50 + 4 * entries);

  const double cutoff = std::exchange(cutoff_, kImpossible);
  bool is_possible = true;
  for (int axis = 0; axis < axis_count_; ++axis)
    is_possible = is_possible && settle(axes_[axis].variable);
  cutoff_ = cutoff;
  if (is_possible && bound_ >= cutoff_) return true;
  culprits_ = scope;
  return false;
}

}  // namespace costshift
