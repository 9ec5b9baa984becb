#include "constraints/domains.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace costshift {

Watches::Watches(const ConstraintProblem& problem)
    : on_removal(problem.literal_count()),
      on_assignment(problem.literal_count()),
      on_any_change(problem.variable_count()) {
  int index = 0;
  for (; index < problem.rows.size(); ++index) {
    const ConstraintProblem::Row& row = problem.rows[index];
    if (!row.is_hard()) continue;
    int previous = -1;
    for (const auto [literal, weight] : problem.terms_of(row)) {
      const bool can_fall_short = row.at_least > -INFINITY;
      const bool can_exceed = row.at_most < INFINITY;
      if (weight > 0 ? can_fall_short : can_exceed) on_removal[literal].push_back(index);
      if (weight > 0 ? can_exceed : can_fall_short) on_assignment[literal].push_back(index);
      // With several terms, a variable's range can shrink through a value that has none.
      const int variable = problem.variable_of[literal];
      std::vector<int>& any = on_any_change[variable];
      if (variable == previous && (any.empty() || any.back() != index)) any.push_back(index);
      previous = variable;
    }
  }
  for (const ConstraintProblem::CostTable& table : problem.tables) {
    if (std::ranges::max(*table.costs) == INFINITY) {
      for (const int variable : table.scope) on_any_change[variable].push_back(index);
    }
    ++index;
  }
}

Domains::Domains(const ConstraintProblem& problem, const Watches& watches)
    : problem_(problem),
      watches_(watches),
      is_left_(problem.literal_count(), 1),
      is_queued_(problem.rows.size() + problem.tables.size()),
      is_supported_(problem.literal_count()) {
  for (int variable = 0; variable < problem.variable_count(); ++variable) {
    sizes_.push_back(problem.domain(variable));
  }
}

Domains::Bits Domains::bits() const {
  Bits bits(is_left_.size() / 64 + 1);
  for (std::size_t literal = 0; literal < is_left_.size(); ++literal) {
    bits[literal / 64] |= static_cast<std::uint64_t>(is_left_[literal]) << literal % 64;
  }
  return bits;
}

void Domains::restore(const Bits& bits) {
  for (std::size_t literal = 0; literal < is_left_.size(); ++literal) {
    is_left_[literal] = static_cast<char>(bits[literal / 64] >> literal % 64 & 1);
  }
  for (int variable = 0; variable < sizes_.size(); ++variable) {
    const auto first = is_left_.begin() + problem_.first_literal[variable];
    sizes_[variable] = std::accumulate(first, first + problem_.domain(variable), 0);
  }
  std::ranges::fill(is_queued_, 0);
  queue_.clear();
  long_rows_.clear();
  has_failed_ = false;
  work_ += static_cast<double>(is_left_.size());
}

Domains::Range Domains::take_variable(std::span<const ConstraintProblem::Term>& terms) const {
  const int variable = problem_.variable_of[terms[0].literal];
  const int end = problem_.first_literal[variable + 1];
  Range range{INFINITY, -INFINITY};
  int listed = 0;
  for (; !terms.empty() && terms[0].literal < end; terms = terms.subspan(1)) {
    if (!has(terms[0].literal)) continue;
    ++listed;
    range = {std::min(range.least, terms[0].weight), std::max(range.most, terms[0].weight)};
  }
  if (listed == sizes_[variable]) return range;
  return {std::min(range.least, 0.0), std::max(range.most, 0.0)};
}

Domains::Range Domains::range_of(std::span<const ConstraintProblem::Term> terms) const {
  Range total;
  while (!terms.empty()) {
    const Range own = take_variable(terms);
    total = {total.least + own.least, total.most + own.most};
  }
  return total;
}

void Domains::enqueue(std::span<const int> constraints) {
  constexpr std::size_t kLongRow = 256;
  for (const int constraint : constraints) {
    if (std::exchange(is_queued_[constraint], 1) != 0) continue;
    const bool is_long = constraint < problem_.rows.size() &&
                         problem_.terms_of(problem_.rows[constraint]).size() > kLongRow;
    (is_long ? long_rows_ : queue_).push_back(constraint);
  }
}

void Domains::remove(int literal) {
  if (!has(literal)) return;
  const int variable = problem_.variable_of[literal];
  if (sizes_[variable] == 1) {
    has_failed_ = true;
    return;
  }
  is_left_[literal] = 0;
  enqueue(watches_.on_removal[literal]);
  enqueue(watches_.on_any_change[variable]);
  if (--sizes_[variable] > 1) return;
  int last = problem_.first_literal[variable];
  while (!has(last)) ++last;
  enqueue(watches_.on_assignment[last]);
}

void Domains::keep_only(const Bits& bits) {
  for (int literal = 0; literal < is_left_.size(); ++literal) {
    if (has(literal) && (bits[literal / 64] >> literal % 64 & 1) == 0) remove(literal);
  }
}

void Domains::assign(int literal) {
  const int variable = problem_.variable_of[literal];
  for (int other = problem_.first_literal[variable]; other < problem_.first_literal[variable + 1];
       ++other) {
    if (other != literal) remove(other);
  }
}

void Domains::check_everything() {
  for (int literal = 0; literal < problem_.literal_count(); ++literal) {
    if (problem_.costs[literal] == INFINITY) remove(literal);
  }
  for (int index = 0; index < is_queued_.size(); ++index) {
    if (index >= problem_.rows.size() || problem_.rows[index].is_hard()) enqueue({&index, 1});
  }
}

bool Domains::propagate(const Stop& stop) {
  std::vector<int> wave;
  while (!has_failed_ && !(queue_.empty() && long_rows_.empty())) {
    stop.throw_if_requested();
    wave.clear();
    wave.swap(queue_.empty() ? long_rows_ : queue_);
    for (const int index : wave) {
      is_queued_[index] = 0;
      if (has_failed_) continue;
      if (index < problem_.rows.size()) {
        revise(problem_.rows[index]);
      } else {
        revise(problem_.tables[index - problem_.rows.size()]);
      }
    }
  }
  return !has_failed_;
}

void Domains::revise(const ConstraintProblem::Row& row) {
  std::span<const ConstraintProblem::Term> terms = problem_.terms_of(row);
  work_ += static_cast<double>(terms.size());
  Range total;
  double widest = 0;
  for (auto rest = terms; !rest.empty();) {
    const Range own = take_variable(rest);
    total = {total.least + own.least, total.most + own.most};
    widest = std::max(widest, own.most - own.least);
  }
  const double may_rise = row.at_most - total.least;
  const double may_fall = total.most - row.at_least;
  has_failed_ = may_rise < 0 || may_fall < 0;
  if (has_failed_ || widest <= std::min(may_rise, may_fall)) return;

  work_ += static_cast<double>(terms.size());
  while (!terms.empty()) {
    const auto before = terms;
    const Range own = take_variable(terms);
    if (own.most - own.least <= std::min(may_rise, may_fall)) continue;
    const auto is_allowed = [&](double weight) {
      return weight - own.least <= may_rise && own.most - weight <= may_fall;
    };
    const int variable = problem_.variable_of[before[0].literal];
    const bool allows_unlisted = is_allowed(0);
    int next = problem_.first_literal[variable];
    for (const auto [literal, weight] : before.first(before.size() - terms.size())) {
      for (; !allows_unlisted && next < literal; ++next) remove(next);
      if (!is_allowed(weight)) remove(literal);
      next = literal + 1;
    }
    for (; !allows_unlisted && next < problem_.first_literal[variable + 1]; ++next) remove(next);
  }
}

void Domains::revise(const ConstraintProblem::CostTable& table) {
  for_each_entry(table, [&](double, std::span<const int> literals) {
    for (const int literal : literals) is_supported_[literal] = 1;
  });
  for (const int variable : table.scope) {
    for (int literal = problem_.first_literal[variable];
         literal < problem_.first_literal[variable + 1]; ++literal) {
      if (is_supported_[literal] == 0) remove(literal);
      is_supported_[literal] = 0;
    }
  }
}

}  // namespace costshift
