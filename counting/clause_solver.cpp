#include "counting/clause_solver.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace costshift::counting {
namespace {

constexpr double kAssignmentWork = 25, kWatchWork = 6, kForcedWork = 1;

}  // namespace

ClauseSolver::ClauseSolver(const Formula& formula, const CountingTuning& tuning, int spare)
    : most_learnt_(tuning.counting_learnt_literals), arena_(1) {
  const int count = formula.variable_count() + spare;
  watches_.resize(positive(count));
  forced_.resize(positive(count));
  values_.resize(positive(count));
  levels_.resize(count);
  reasons_.resize(count);
  is_marked_.resize(count);
  activities_.resize(count);
  bumped_at_.resize(count);
  for (int variable = 0; variable < count; ++variable) {
    phases_.push_back(negation(positive(variable)));
  }
  solution_ = phases_;
  is_refuted_ = formula.scores[kTrue] == kImpossible;
  assign(kTrue, kNoReason);
  for (const Clause& clause : formula.clauses) {
    if (clause.is_hard()) add(clause.literals);
  }
}

double ClauseSolver::bytes(const Formula& formula, const CountingTuning& tuning) {
  return 250.0 * formula.variable_count() + 24.0 * formula.literal_count() +
         24 * tuning.counting_learnt_literals;
}

void ClauseSolver::add(std::vector<Lit> literals) {
  work_ += kAssignmentWork * literals.size();
  if (is_refuted_ || std::ranges::any_of(literals, [&](Lit one) { return holds(one); })) return;
  std::erase_if(literals, [&](Lit one) { return holds(negation(one)); });
  if (literals.size() > 2) {
    store(literals, 0);
  } else if (literals.size() == 2) {
    forced_[literals[0]].push_back(literals[1]);
    forced_[literals[1]].push_back(literals[0]);
  } else {
    if (!literals.empty()) assign(literals[0], kNoReason);
    is_refuted_ = literals.empty() || !propagate();
  }
}

ClauseSolver::Reason ClauseSolver::store(std::span<const Lit> literals, int glue) {
  const auto clause = static_cast<Reason>(arena_.size());
  arena_.push_back(static_cast<int>(literals.size()));
  arena_.push_back(glue);
  arena_.insert(arena_.end(), literals.begin(), literals.end());
  if (glue > 0) learnt_literals_ += literals.size();
  watch(clause);
  return clause;
}

void ClauseSolver::watch(Reason clause) {
  const std::span<Lit> literals = literals_of(clause);
  watches_[literals[0]].push_back({clause, literals[1]});
  watches_[literals[1]].push_back({clause, literals[0]});
}

std::span<const Lit> ClauseSolver::trail(int level) const {
  return std::span(trail_).first(level < this->level() ? level_starts_[level] : trail_.size());
}

void ClauseSolver::assign(Lit literal, Reason reason) {
  values_[literal] = 1;
  values_[negation(literal)] = -1;
  levels_[variable_of(literal)] = level();
  reasons_[variable_of(literal)] = reason;
  trail_.push_back(literal);
}

bool ClauseSolver::assume(Lit literal) {
  if (level() == 0) {
    for (const Lit unit : std::exchange(units_, {})) add({unit});
  }
  level_starts_.push_back(trail_.size());
  if (is_refuted_ || holds(negation(literal))) return false;
  if (!holds(literal)) assign(literal, kNoReason);
  for (const Lit unit : units_) {
    if (holds(negation(unit))) return false;
    if (!holds(unit)) assign(unit, reason_from(kFalse));
  }
  if (propagate()) return true;
  analyse_conflict();
  learn();
  return false;
}

void ClauseSolver::backtrack(int level) {
  if (level >= this->level()) return;
  propagated_ = level_starts_[level];
  for (const Lit literal : std::span(trail_).subspan(propagated_)) {
    values_[literal] = values_[negation(literal)] = 0;
    phases_[variable_of(literal)] = literal;
  }
  trail_.resize(propagated_);
  level_starts_.resize(level);
}

/// Leaves a false clause in `conflict_` if it fails.
bool ClauseSolver::propagate() {
  while (propagated_ < trail_.size()) {
    const Lit falsified = negation(trail_[propagated_++]);
    work_ += kAssignmentWork + kForcedWork * forced_[falsified].size() +
             kWatchWork * watches_[falsified].size();
    for (const Lit other : forced_[falsified]) {
      if (values_[other] > 0) continue;
      if (values_[other] < 0) {
        conflict_ = {falsified, other};
        return false;
      }
      assign(other, reason_from(falsified));
    }
    if (!propagate_long_clauses(falsified)) return false;
  }
  return true;
}

bool ClauseSolver::propagate_long_clauses(Lit falsified) {
  std::vector<Watch>& watches = watches_[falsified];
  const std::int8_t* const values = values_.data();
  auto kept = watches.begin();
  for (auto next = kept, end = watches.end(); next != end;) {
    const Watch watch = *kept++ = *next++;
    if (values[watch.blocker] > 0) continue;
    const std::span<Lit> literals = literals_of(watch.clause);
    const Lit other = literals[0] ^ literals[1] ^ falsified;
    kept[-1].blocker = other;
    if (values[other] > 0) continue;
    literals[0] = other;
    literals[1] = falsified;
    auto open = literals.begin() + 2;
    while (open != literals.end() && values[*open] < 0) ++open;
    if (open != literals.end()) {
      std::swap(literals[1], *open);
      watches_[literals[1]].push_back(*--kept);
    } else if (values[other] == 0) {
      assign(other, watch.clause);
    } else {
      conflict_.assign(literals.begin(), literals.end());
      watches.erase(kept, next);
      return false;
    }
  }
  watches.erase(kept, watches.end());
  return true;
}

void ClauseSolver::bump(int variable) {
  activities_[variable] += bump_;
  bumped_at_[variable] = ++bumps_;
  queue_.push_back(variable);
}

/// Whether the other literals of the learnt clause imply this one.
bool ClauseSolver::is_redundant(Lit literal) {
  const auto is_known = [&](Lit one) {
    return is_marked_[variable_of(one)] != 0 || levels_[variable_of(one)] == 0;
  };
  const Reason reason = reasons_[variable_of(literal)];
  if (reason == kNoReason) return false;
  return reason < 0 ? is_known(reason_from(reason))
                    : std::ranges::all_of(literals_of(reason), is_known);
}

/// Puts the clause of the first unique implication point in `learnt_`, with that literal first and
/// the latest other second. Returns the level at which the clause forces the first.
int ClauseSolver::analyse_conflict() {
  learnt_.assign(1, kNoLiteral);
  int open = 0;
  const auto mark = [&](Lit literal) {
    const int variable = variable_of(literal);
    if (is_marked_[variable] != 0 || levels_[variable] == 0) return;
    is_marked_[variable] = 1;
    marked_.push_back(literal);
    if (levels_[variable] == level()) {
      ++open;
    } else {
      learnt_.push_back(literal);
    }
  };
  for (const Lit literal : conflict_) mark(literal);
  for (auto latest = trail_.rbegin();; ++latest) {
    if (is_marked_[variable_of(*latest)] == 0) continue;
    learnt_[0] = negation(*latest);
    if (--open == 0) break;
    const Reason reason = reasons_[variable_of(*latest)];
    if (reason < 0) {
      mark(reason_from(reason));
    } else {
      for (const Lit literal : literals_of(reason)) mark(literal);
    }
  }
  const auto others = learnt_.begin() + 1;
  learnt_.erase(std::remove_if(others, learnt_.end(), [&](Lit one) { return is_redundant(one); }),
                learnt_.end());
  work_ += 2 * kAssignmentWork * marked_.size();
  std::ranges::sort(marked_, {},
                    [&](Lit one) { return std::pair(bumped_at_[variable_of(one)], one); });
  for (const Lit literal : marked_) {
    is_marked_[variable_of(literal)] = 0;
    bump(variable_of(literal));
  }
  marked_.clear();

  constexpr double kBumpGrowth = 1.003, kLargestBump = 1e100;
  if ((bump_ *= kBumpGrowth) > kLargestBump) {
    for (double& activity : activities_) activity /= bump_;
    bump_ = 1;
  }
  std::sort(learnt_.begin() + 1, learnt_.end(),
            [&](Lit a, Lit b) { return levels_[variable_of(a)] > levels_[variable_of(b)]; });
  return learnt_.size() > 1 ? levels_[variable_of(learnt_[1])] : 0;
}

ClauseSolver::Reason ClauseSolver::learn() {
  if (learnt_.size() == 1) {
    units_.push_back(learnt_[0]);
    return reason_from(kFalse);
  }
  if (learnt_literals_ > most_learnt_) drop_learnt_clauses();
  int glue = 1;
  for (std::size_t at = 1; at < learnt_.size(); ++at) {
    glue += levels_[variable_of(learnt_[at])] != levels_[variable_of(learnt_[at - 1])] ? 1 : 0;
  }
  return store(learnt_, glue);
}

/// Keeps those of least glue, and of equals the newest.
void ClauseSolver::drop_learnt_clauses() {
  constexpr int kDropped = -1;
  const auto is_reason = [&](Reason clause) {
    const Lit first = literals_of(clause)[0];
    return holds(first) && reasons_[variable_of(first)] == clause;
  };
  const auto next = [&](Reason clause) { return clause + kHeaderSize + arena_[clause + kSize]; };
  std::vector<std::pair<int, Reason>> ranking;
  for (Reason clause = 1; clause < std::ssize(arena_); clause = next(clause)) {
    if (arena_[clause + kGlue] > 0 && !is_reason(clause))
      ranking.emplace_back(-arena_[clause + kGlue], clause);
  }
  std::ranges::sort(ranking);
  for (const auto& [rank, clause] : ranking) {
    if (learnt_literals_ <= most_learnt_ / 2) break;
    learnt_literals_ -= arena_[clause + kSize];
    arena_[clause + kGlue] = kDropped;
  }

  for (std::vector<Watch>& watches : watches_) watches.clear();
  Reason end = 1;
  for (Reason clause = 1, after = 0; clause < std::ssize(arena_); clause = after) {
    after = next(clause);
    if (arena_[clause + kGlue] == kDropped) continue;
    if (is_reason(clause)) reasons_[variable_of(literals_of(clause)[0])] = end;
    if (end < clause) std::copy(&arena_[clause], arena_.data() + after, &arena_[end]);
    watch(end);
    end += after - clause;
  }
  arena_.resize(end);
  work_ += kWatchWork * end;
}

void ClauseSolver::sort_queue(std::span<const int> variables) {
  queue_.assign(variables.begin(), variables.end());
  std::ranges::sort(queue_, {}, [&](int one) { return std::pair(bumped_at_[one], one); });
  work_ += 2 * kAssignmentWork * queue_.size();
}

ClauseSolver::Answer ClauseSolver::solve(std::span<const int> variables, double until_work) {
  constexpr int kConflictsPerRestart = 100;
  const int base = level();
  queue_.assign(variables.begin(), variables.end());
  std::size_t undecided = queue_.size();
  for (int conflicts = 0;;) {
    if (propagate()) {
      while (undecided > 0 && is_assigned(queue_[undecided - 1])) --undecided;
      if (undecided == 0) break;
      level_starts_.push_back(trail_.size());
      assign(phases_[queue_[undecided - 1]], kNoReason);
      continue;
    }
    const int asserting_level = analyse_conflict();
    const bool is_impossible = level() == base;
    const Reason reason = learn();
    if (is_impossible) return Answer::kImpossible;
    // Never below the assumptions, whose consequences the caller has already counted.
    backtrack(std::max(base, asserting_level));
    assign(learnt_[0], reason);
    if (++conflicts % kConflictsPerRestart == 0 && level() > base) {
      backtrack(base);
      if (work_ > until_work) return Answer::kUnknown;
      sort_queue(variables);
    }
    undecided = queue_.size();
    work_ += undecided;
  }
  for (const int variable : variables) {
    solution_[variable] = positive(variable) + (holds(positive(variable)) ? 0 : 1);
  }
  backtrack(base);
  return Answer::kPossible;
}

}  // namespace costshift::counting
