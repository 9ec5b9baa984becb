#include "search/local/query_search.h"

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "engine/sums/question.h"
#include "engine/sums/work.h"
#include "graph/order/constrained.h"
#include "presolve/restrict.h"

namespace costshift {

QuerySearch::QuerySearch(const MixedProblem& mixed, std::uint64_t seed, const QueryTuning& tuning)
    : mixed_(mixed), tuning_(tuning), holders_(mixed.problem), random_(seed) {
  for (int variable = 0; variable < mixed.problem.variable_count(); ++variable) {
    if (mixed.is_maximised(variable)) centres_.push_back(variable);
  }
}

/// Breadth first. Each maximised variable widens the order, so only some of them join.
std::vector<bool> QuerySearch::grow_region(int centre) {
  const double share = std::array{0.1, 0.4, 1.0}[random_.below(3)];
  std::vector<bool> seen(holders_.size());
  std::vector<bool> region(holders_.size());
  std::vector<int> members = {centre};
  seen[centre] = region[centre] = true;
  for (std::size_t next = 0; next < members.size() && members.size() < size_; ++next) {
    for (const int table : holders_[members[next]]) {
      for (const int other : mixed_.problem.tables[table].scope) {
        if (seen[other] || members.size() >= size_) continue;
        seen[other] = true;
        if (mixed_.is_maximised(other) && random_.fraction() >= share) continue;
        region[other] = true;
        members.push_back(other);
      }
    }
  }
  return region;
}

std::optional<Solution> QuerySearch::solve_region(const std::vector<bool>& region,
                                                  const Assignment& rest, double entries,
                                                  double room, const Stop& stop) {
  ValueSet values(mixed_.problem.domains);
  std::vector<bool> maximised;
  for (int variable = 0; variable < region.size(); ++variable) {
    if (region[variable]) {
      maximised.push_back(mixed_.is_maximised(variable));
    } else {
      fix_value(mixed_.problem, variable, rest[variable], values);
    }
  }
  const Reduced part = restrict_values(mixed_.problem, values, stop);
  const Order order = constrained_order(part.problem, maximised,
                                        {.trials = 2, .seed = random_.next(), .room = room}, stop);
  if (order.log2_entries > std::log2(entries)) return std::nullopt;
  const MixedProblem arranged = arrange_mixed(part, maximised, order.variables, stop);
  std::optional<Solution> best = eliminate_mixed(arranged, INFINITY, room, stop);
  if (!best || best->score == kImpossible) return std::nullopt;
  best->assignment = arranged.postsolve.restore(std::move(best->assignment));
  return best;
}

bool QuerySearch::sweep(Assignment& assignment, double work, double room, const Stop& stop) {
  constexpr double kLeastGain = 1e-7;
  const double entries =
      std::max(tuning_.mmap_region_entries, work / pass_work(centres_.size(), 0, false));
  for (std::size_t i = 1; i < centres_.size(); ++i) {
    std::swap(centres_[i], centres_[random_.below(i + 1)]);
  }
  bool changed = false;
  // Cutting out a region visits every table, so on a large model all centres would be quadratic.
  constexpr double kWorkPerTable = 200;
  const double affordable =
      tuning_.mmap_sweep_overrun * work / (kWorkPerTable * mixed_.problem.tables.size() + 1);
  const auto visits = static_cast<std::size_t>(std::min<double>(centres_.size(), affordable + 1));
  for (const int centre : std::span(centres_).first(visits)) {
    std::vector<bool> region;
    std::optional<Solution> best;
    for (int attempt = 0; attempt < 4 && !best; ++attempt) {
      region = grow_region(centre);
      best = solve_region(region, assignment, entries, room, stop);
      size_ = std::clamp<double>(size_ * (best ? 1.15 : 0.75), 1, holders_.size());
    }
    const auto differs = [&](int other) { return best->assignment[other] != assignment[other]; };
    if (!best || std::ranges::none_of(centres_, differs)) continue;
    for (const int other : centres_) region[other] = false;
    const std::optional<Solution> now = solve_region(region, assignment, 4 * entries, room, stop);
    if (!now || best->score <= now->score + kLeastGain) continue;
    assignment = std::move(best->assignment);
    changed = true;
  }
  return changed;
}

}  // namespace costshift
