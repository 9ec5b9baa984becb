#include "presolve/shifts.h"

#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <cmath>
#include <unordered_map>
#include <utility>

namespace costshift {
namespace {

/// Finds a problem's table over a scope, and adds one of zeros if there is none.
class TablesByScope {
 public:
  explicit TablesByScope(Problem& problem) : problem_(problem) {
    for (std::size_t table = 0; table < problem.tables.size(); ++table) {
      places_.emplace(problem.tables[table].scope, table);
    }
  }

  std::span<double> scores_of(const Scope& scope) {
    if (scope.empty()) return {&problem_.constant, 1};
    const auto [place, is_new] = places_.try_emplace(scope, problem_.tables.size());
    if (is_new) {
      const auto entries = static_cast<std::size_t>(entry_count(scope, problem_.domains));
      problem_.tables.push_back({scope, std::vector<double>(entries, 0)});
    }
    return problem_.tables[place->second].scores.edit();
  }

 private:
  Problem& problem_;
  std::unordered_map<Scope, std::size_t, boost::hash<Scope>> places_;
};

}  // namespace

std::optional<Shifts> Shifts::between(const Reduced& base, Problem shifted, Assignment usual) {
  if (shifted.domains != base.problem.domains) return std::nullopt;
  Shifts shifts;
  shifts.zero_ = std::move(shifted);
  TablesByScope tables(shifts.zero_);
  for (const Table& table : base.problem.tables) {
    const std::span<double> scores = tables.scores_of(table.scope);
    std::ranges::transform(scores, table.scores, scores.begin(), std::minus());
  }
  // The grid leaves a double room for a few terms of this size. An impossible entry fails too.
  const auto is_exact = [&](double shift) {
    return std::abs(shift) < 0x1p49 * base.problem.quantum;
  };
  const auto are_exact = [&](const Table& table) {
    return std::ranges::all_of(table.scores, is_exact);
  };
  if (!std::ranges::all_of(shifts.zero_.tables, are_exact)) return std::nullopt;
  // The problems' own constants are off the grid, and their rounding would add up over many calls.
  shifts.zero_.constant = 0;
  shifts.zero_.constant = -shifts.zero_.score(usual);
  shifts.sources_ = base.postsolve.source_variables();
  shifts.usual_ = std::move(usual);
  return shifts;
}

bool Shifts::try_to_add_to(Problem& problem, const Postsolve& to_model) const {
  if (problem.quantum != zero_.quantum) return false;
  std::unordered_map<int, int> own_of_source;
  for (const int source : to_model.source_variables()) {
    own_of_source.emplace(source, own_of_source.size());
  }
  // The sum stays zero however the problem's values are matched with the first one's, so long as
  // all tables match them alike.
  Assignment values = usual_;
  std::vector<std::pair<int, int>> matches;
  Scope scope;
  TablesByScope tables(problem);
  for (const Table& table : zero_.tables) {
    matches.clear();
    for (const int variable : table.scope) {
      const auto own = own_of_source.find(sources_[variable]);
      if (own != own_of_source.end()) matches.emplace_back(own->second, variable);
    }
    std::ranges::sort(matches);
    scope.clear();
    for (const auto& [own, variable] : matches) scope.push_back(own);
    const std::span<double> scores = tables.scores_of(scope);
    for (std::size_t entry = 0; entry < scores.size(); ++entry) {
      std::size_t rest = entry;
      for (auto match = matches.rbegin(); match != matches.rend(); ++match) {
        const int domain = problem.domains[match->first];
        values[match->second] =
            std::min(static_cast<int>(rest % domain), zero_.domains[match->second] - 1);
        rest /= domain;
      }
      scores[entry] += table.scores[entry_offset(table.scope, zero_.domains, values)];
    }
  }
  problem.constant += zero_.constant;
  return true;
}

}  // namespace costshift
