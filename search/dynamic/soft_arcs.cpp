#include "search/dynamic/soft_arcs.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace costshift {

SoftArcs::SoftArcs(const Network& network, const Stop& stop)
    : network_(network),
      stop_(stop),
      state_(network.initial_state),
      bound_(network.initial_bound),
      free_(network.variable_count()),
      free_count_(network.variable_count()),
      variable_stamps_(free_.size()),
      table_stamps_(network.edges.size() + network.hyperedges.size()),
      wave_stamps_(table_stamps_.size()),
      changes_(free_.size(), kNone) {
  std::iota(free_.begin(), free_.end(), 0);
  places_ = free_;
  int widest = 0;
  for (const int variable : free_) {
    float weight = 0;
    for (const Network::Arc& arc : network.arcs[variable]) weight += arc.weight;
    for (const int index : network.hyperedges_of[variable])
      weight += network.hyperedges[index].weight;
    variables_.push_back({network.domains[variable], 0, 0, weight, false});
    widest = std::max(widest, Network::padded(network.domains[variable]));
  }
  marginal_.resize(widest);
  weights_.resize(widest);
  live_.resize(widest + 1);
  has_failed_ = bound_ == kImpossible;
  for (const int variable : free_) has_failed_ = has_failed_ || !settle(variable);
  wake_all();
}

void SoftArcs::push() {
  levels_.push_back(
      {saved_ranges_.size(), saved_variables_.size(), free_count_, first_in_focus_, bound_});
  ++node_;
}

void SoftArcs::pop() {
  const Level level = levels_.back();
  levels_.pop_back();
  for (; saved_ranges_.size() > level.saved_ranges; saved_ranges_.pop_back()) {
    const auto [start, size] = saved_ranges_.back();
    std::copy(saved_.end() - size, saved_.end(), state_.begin() + start);
    saved_.resize(saved_.size() - size);
  }
  for (; saved_variables_.size() > level.saved_variables; saved_variables_.pop_back()) {
    variables_[saved_variables_.back().first] = saved_variables_.back().second;
  }
  free_count_ = level.free_count;
  first_in_focus_ = level.first_in_focus;
  bound_ = level.bound;
  for (const int variable : changed_) changes_[variable] = kNone;
  changed_.clear();
  single_.clear();
  has_failed_ = false;
  ++node_;
}

void SoftArcs::save(std::size_t start, std::size_t size) {
  if (levels_.empty()) return;
  saved_ranges_.push_back({start, size});
  saved_.insert(saved_.end(), state_.begin() + start, state_.begin() + start + size);
  work_ += 15 + static_cast<double>(size) / 2;
}

void SoftArcs::save_variable(int variable) {
  if (std::exchange(variable_stamps_[variable], node_) == node_ || levels_.empty()) return;
  saved_variables_.emplace_back(variable, variables_[variable]);
  save(network_.unary_starts[variable], network_.domains[variable]);
}

void SoftArcs::save_shifts(std::size_t table, std::size_t start, std::size_t size) {
  if (std::exchange(table_stamps_[table], node_) != node_) save(start, size);
}

void SoftArcs::move_to(int variable, int place) {
  const int displaced = free_[place];
  std::swap(free_[places_[variable]], free_[place]);
  std::swap(places_[variable], places_[displaced]);
}

void SoftArcs::focus(std::span<const int> component) {
  first_in_focus_ = free_count_;
  for (const int variable : component) move_to(variable, --first_in_focus_);
}

void SoftArcs::wake(int variable, Change change) {
  if (changes_[variable] == kNone) changed_.push_back(variable);
  changes_[variable] = std::max(changes_[variable], change);
}

void SoftArcs::wake_all() {
  for (const int variable : free_variables()) wake(variable, kLostValues);
}

void SoftArcs::decide(const Decision& decision) {
  if (has_failed_) return;
  save_variable(decision.variable);
  double* unary = unary_of(decision.variable);
  for (int value = 0; value < network_.domains[decision.variable]; ++value) {
    const bool is_inside = value >= decision.first && value <= decision.last;
    if (is_inside != decision.keeps) unary[value] = kImpossible;
  }
  culprits_.assign(1, decision.variable);
  cutoff_ = kImpossible;  // that of the last node may have been a component's own
  has_failed_ = !settle(decision.variable);
}

/// After the unary scores have changed: moves their best into the bound, and drops hopeless values.
bool SoftArcs::settle(int variable) {
  double* unary = unary_of(variable);
  const int domain = network_.domains[variable];
  Variable& own = variables_[variable];
  int best = own.best;
  double peak = unary[best];
  for (int value = 0; value < domain; ++value) {
    best = unary[value] > peak ? value : best;
    peak = std::max(peak, unary[value]);
  }
  bound_ += peak;
  if (bound_ < cutoff_ || peak == kImpossible) return false;

  const double lowest = std::max(cutoff_ - bound_, std::numeric_limits<double>::lowest());
  int count = 0;
  double worst = 0;
  for (int value = 0; value < domain; ++value) {
    const double score = unary[value] - peak;
    const bool stays = score >= lowest;
    unary[value] = stays ? score : kImpossible;
    count += stays ? 1 : 0;
    worst = std::min(worst, stays ? score : 0);
  }
  if (count == 1 && own.count > 1) {
    single_.push_back(variable);
  } else if (count < own.count || best != own.best) {
    wake(variable, count < own.count ? kLostValues : kNewBest);
  }
  own.count = count;
  own.best = best;
  own.worst = worst;
  work_ += 10 + 2 * domain;
  return true;
}

/// A variable with one value left hands each of its edges to the neighbour, for good.
bool SoftArcs::fix(int variable) {
  save_variable(variable);
  variables_[variable].is_fixed = true;
  move_to(variable, --free_count_);
  const int value = variables_[variable].best;
  for (const Literal excluded : network_.exclusions.enforced({variable, value})) {
    work_ += 3;
    if (unary_of(excluded.variable)[excluded.value] == kImpossible) continue;
    save_variable(excluded.variable);
    unary_of(excluded.variable)[excluded.value] = kImpossible;
    if (!settle(excluded.variable)) return false;
  }
  for (const Network::Arc& arc : network_.arcs[variable]) {
    work_ += 3;
    if (variables_[arc.other].is_fixed) continue;
    const Network::Edge& edge = network_.edges[arc.edge];
    const int domain = network_.domains[arc.other];
    const bool is_x = edge.x == variable;
    const double* row =
        &network_.entries[(is_x ? edge.by_x : edge.by_y) +
                          static_cast<std::size_t>(value) * Network::padded(domain)];
    const double* onto_x = &state_[edge.shifts];
    const double* onto_y = onto_x + Network::padded(network_.domains[edge.x]);
    const double own_shift = (is_x ? onto_x : onto_y)[value];
    const double* shifts = is_x ? onto_y : onto_x;
    save_variable(arc.other);
    variables_[arc.other].weight -= arc.weight;
    double* unary = unary_of(arc.other);
    for (int other = 0; other < domain; ++other)
      unary[other] += row[other] - shifts[other] - own_shift;
    work_ += 12 + domain / 2.0;
    if (!settle(arc.other)) {
      culprits_ = {variable, arc.other};
      return false;
    }
  }
  return std::ranges::all_of(network_.hyperedges_of[variable],
                             [&](int index) { return shift_hyperedge(index); });
}

bool SoftArcs::fix_decided() {
  while (!single_.empty() && !has_failed_) {
    const int variable = single_.back();
    single_.pop_back();
    has_failed_ = !fix(variable);
  }
  return !has_failed_;
}

bool SoftArcs::fix_and_prune() {
  while (true) {
    if (!fix_decided()) return false;
    const double lowest = cutoff_ - bound_;
    for (const int variable : free_variables()) {
      if (variables_[variable].worst >= lowest) continue;
      save_variable(variable);
      settle(variable);
    }
    work_ += static_cast<double>(free_variables().size());
    if (single_.empty()) return true;
  }
}

bool SoftArcs::suits(const Network::Edge& edge) const {
  const std::size_t a = variables_[edge.x].best;
  const std::size_t b = variables_[edge.y].best;
  const double entry =
      network_.entries[edge.by_x + a * Network::padded(network_.domains[edge.y]) + b];
  return entry >= state_[edge.shifts + a] +
                      state_[edge.shifts + Network::padded(network_.domains[edge.x]) + b];
}

/// Whether the `count` shifts of a table are still small enough for exact sums.
bool SoftArcs::has_room_to_shift(std::size_t start, int count, int arity) const {
  if (network_.largest_shift == INFINITY) return true;
  return std::all_of(&state_[start], &state_[start] + count, [&](double shift) {
    return std::abs(shift) * arity <= network_.largest_shift;
  });
}

bool SoftArcs::shift_edge(int index) {
  const Network::Edge& edge = network_.edges[index];
  const int width_x = Network::padded(network_.domains[edge.x]);
  const int width_y = Network::padded(network_.domains[edge.y]);
  if (!has_room_to_shift(edge.shifts, width_x + width_y, 2)) return true;
  save_variable(edge.x);
  save_variable(edge.y);
  save_shifts(index, edge.shifts, width_x + width_y);
  kernel_({width_x, &network_.entries[edge.by_x], unary_of(edge.x), &state_[edge.shifts]},
          {width_y, &network_.entries[edge.by_y], unary_of(edge.y), &state_[edge.shifts + width_x]},
          network_.quantum, {marginal_.data(), weights_.data(), live_.data()});
  work_ += 40 + 2 * (width_x + width_y) +
           0.15 * (variables_[edge.x].count * width_y + 2.0 * variables_[edge.y].count * width_x);
  // One end may have gained what the other lost, so the bound means nothing until both are in.
  const double cutoff = std::exchange(cutoff_, kImpossible);
  const bool is_possible = settle(edge.x);
  cutoff_ = cutoff;
  if (is_possible && settle(edge.y)) return true;
  culprits_ = {edge.x, edge.y};
  return false;
}

bool SoftArcs::revise(int variable, Change change) {
  for (const Network::Arc& arc : network_.arcs[variable]) {
    if (variables_[variable].count == 1) return true;
    work_ += 3;
    if (variables_[arc.other].count == 1 || wave_stamps_[arc.edge] == wave_) continue;
    work_ += 6;
    if (change != kLostValues && suits(network_.edges[arc.edge])) continue;
    wave_stamps_[arc.edge] = wave_;
    if (!shift_edge(arc.edge)) return false;
  }
  for (const int index : network_.hyperedges_of[variable]) {
    std::uint64_t& stamp = wave_stamps_[network_.edges.size() + index];
    work_ += 20;
    if (stamp == wave_ || (change != kLostValues && suits(network_.hyperedges[index]))) continue;
    stamp = wave_;
    if (!shift_hyperedge(index)) return false;
  }
  return true;
}

bool SoftArcs::run_wave() {
  ++wave_;
  this_wave_.swap(changed_);
  changed_.clear();
  bool is_alive = true;
  for (const int variable : this_wave_) {
    const Change change = std::exchange(changes_[variable], kNone);
    is_alive = is_alive && revise(variable, change);
  }
  return is_alive;
}

bool SoftArcs::propagate(double cutoff, double patience) {
  // Where the relaxation is infeasible, the bound would otherwise fall for ever.
  cutoff_ = std::max(cutoff, network_.lowest_score - (1 + std::abs(network_.lowest_score) / 1024));
  if (has_failed_ || bound_ < cutoff_ || !fix_and_prune()) return false;
  while (!changed_.empty() && !stop_.requested()) {
    const double before = bound_;
    if (!run_wave() || !fix_and_prune()) return false;
    if (before == bound_ || (before - bound_) * patience < bound_ - cutoff_) break;
  }
  for (const int variable : changed_) changes_[variable] = kNone;
  changed_.clear();
  return true;
}

}  // namespace costshift
