#include "counting/preprocess.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "counting/clause_solver.h"
#include "graph/random.h"

namespace costshift::counting {
namespace {

using Answer = ClauseSolver::Answer;

/// For each literal, the clauses that hold it. A clause is removed by emptying it.
class Occurrences {
 public:
  explicit Occurrences(Formula& formula) : formula_(formula), lists_(formula.scores.size()) {
    std::vector<Clause> clauses = std::exchange(formula.clauses, {});
    std::ranges::stable_sort(clauses, {}, [](const Clause& one) { return one.literals.size(); });
    for (Clause& clause : clauses) add(std::move(clause));
  }
  ~Occurrences() {
    std::erase_if(formula_.clauses, [](const Clause& one) { return one.literals.empty(); });
  }

  /// Unless it is hard, and another subsumes it.
  void add(Clause clause) {
    const std::size_t index = formula_.clauses.size();
    formula_.add(std::move(clause));
    if (formula_.clauses.size() == index) return;
    if (is_subsumed(formula_.clauses.back())) return formula_.clauses.pop_back();
    for (const Lit literal : formula_.clauses.back().literals) lists_[literal].push_back(index);
  }

  /// Whether a hard clause has only literals of this one, which then always holds.
  bool is_subsumed(const Clause& clause) {
    const auto subsumes = [&](std::size_t index) {
      const Clause& other = formula_.clauses[index];
      return other.is_hard() && !other.literals.empty() &&
             std::ranges::includes(clause.literals, other.literals);
    };
    // A clause of two literals or more is in another list besides the longest.
    const Lit commonest =
        std::ranges::max(clause.literals, {}, [&](Lit one) { return lists_[one].size(); });
    return std::ranges::any_of(clause.literals, [&](Lit literal) {
      if (literal == commonest) return false;
      work += 8.0 * lists_[literal].size();
      return std::ranges::any_of(lists_[literal], subsumes);
    });
  }

  const std::vector<std::size_t>& of(Lit literal) {
    std::erase_if(lists_[literal],
                  [&](std::size_t index) { return formula_.clauses[index].literals.empty(); });
    return lists_[literal];
  }

  double work = 0;

 private:
  Formula& formula_;
  std::vector<std::vector<std::size_t>> lists_;
};

class Preprocessor {
 public:
  Preprocessor(Formula& formula, double work, const CountingTuning& tuning, const Stop& stop)
      : formula_(formula), tuning_(tuning), stop_(stop), work_left_(work) {}

  bool run(bool may_eliminate) {
    constexpr double kWorthAnotherPass = 0.95;
    if (!merge_equivalents()) return false;
    for (double before = INFINITY; work_left_ > 0;) {
      if (formula_.scores[kTrue] == kImpossible) return true;
      shorten_clauses();
      const auto size = static_cast<double>(formula_.variables().size());
      if (!may_eliminate || size >= kWorthAnotherPass * before) return work_left_ > 0;
      before = size;
      eliminate_defined();
    }
    return false;
  }

 private:
  bool has_work(const ClauseSolver& solver) const {
    stop_.throw_if_requested();
    return solver.work() < work_left_;
  }

  /// Whether the clauses have a solution with these literals.
  Answer ask(ClauseSolver& solver, std::initializer_list<Lit> assumed) {
    constexpr double kWorkBetweenPolls = 1e7;
    Answer answer = Answer::kUnknown;
    while (answer == Answer::kUnknown && has_work(solver)) {
      answer = std::ranges::all_of(assumed, [&](Lit one) { return solver.assume(one); })
                   ? solver.solve(variables_, solver.work() + kWorkBetweenPolls)
                   : Answer::kImpossible;
      solver.backtrack(0);
    }
    return answer;
  }

  void tidy(const ClauseSolver& solver) {
    work_left_ -= solver.work() + Occurrences(formula_).work;
  }

  /// Two Booleans can only be equivalent if they agree in every solution so far, or differ in
  /// every one. Each question either proves that or gives another solution. Returns false if it did
  /// not end.
  bool merge_equivalents() {
    ClauseSolver solver(formula_, tuning_);
    variables_ = formula_.variables();
    Answer answer = ask(solver, {kTrue});
    if (answer == Answer::kImpossible) formula_.scores[kTrue] = kImpossible;
    if (answer != Answer::kPossible) return answer == Answer::kImpossible;

    std::vector<Lit> first(formula_.variable_count(), kTrue);
    for (const int variable : variables_) first[variable] = solver.in_solution(variable);
    // A hash of the solutions in which a Boolean differs from the first. The constant's stays zero.
    std::vector<std::uint64_t> hashes(first.size());
    std::vector<int> kept = {0};
    Random random(1);
    for (const int variable : variables_) {
      const Lit own = first[variable];
      while (answer != Answer::kUnknown) {
        work_left_ -= kept.size();
        const auto twin =
            std::ranges::find(kept, hashes[variable], [&](int k) { return hashes[k]; });
        if (twin == kept.end()) {
          kept.push_back(variable);
          break;
        }
        const Lit other = first[*twin];
        answer = ask(solver, {negation(own), other});
        if (answer == Answer::kImpossible) answer = ask(solver, {own, negation(other)});
        if (answer == Answer::kImpossible) {
          solver.add({negation(own), other});
          solver.add({own, negation(other)});
          formula_.merge(variable, other ^ (own & 1));
          break;
        }
        const std::uint64_t mark = random.next();
        for (const int any : variables_) {
          if (solver.in_solution(any) != first[any]) hashes[any] ^= mark;
          solver.prefer(positive(any) + random.below(2));
        }
      }
    }
    tidy(solver);
    return answer != Answer::kUnknown;
  }

  /// Drops each literal without which propagation still implies its clause (vivification).
  void shorten_clauses() {
    ClauseSolver solver(formula_, tuning_);
    for (Clause& clause : formula_.clauses) {
      if (!clause.is_hard()) continue;
      std::vector<Lit>& literals = clause.literals;
      for (std::size_t at = literals.size(); at-- > 0 && literals.size() > 2 && has_work(solver);) {
        const bool is_needed = std::ranges::all_of(
            literals, [&](Lit one) { return one == literals[at] || solver.assume(negation(one)); });
        solver.backtrack(0);
        if (is_needed) continue;
        literals.erase(literals.begin() + static_cast<std::ptrdiff_t>(at));
        solver.add(literals);
      }
    }
    tidy(solver);
  }

  /// The clauses that say what those of the variable do of the others; none if they are too many.
  std::optional<std::vector<Clause>> resolvents_of(int variable, Occurrences& occurrences) {
    constexpr std::size_t kMostPairs = 2000, kLongest = 20;
    const Lit literal = positive(variable);
    const auto &with = occurrences.of(literal), &without = occurrences.of(negation(literal));
    const auto is_hard = [&](std::size_t index) { return formula_.clauses[index].is_hard(); };
    if (formula_.scores[literal] != 0 || formula_.scores[negation(literal)] != 0 ||
        with.size() * without.size() > kMostPairs || !std::ranges::all_of(with, is_hard) ||
        !std::ranges::all_of(without, is_hard)) {
      return std::nullopt;
    }
    std::vector<Clause> resolvents;
    for (const std::size_t first : with) {
      for (const std::size_t second : without) {
        occurrences.work += 100;
        Clause clause;
        std::vector<Lit>& literals = clause.literals;
        std::ranges::set_union(formula_.clauses[first].literals, formula_.clauses[second].literals,
                               std::back_inserter(literals));
        std::erase_if(literals, [&](Lit one) { return variable_of(one) == variable; });
        if (literals.empty()) return std::nullopt;
        const auto are_opposite = [](Lit a, Lit b) { return a == negation(b); };
        if (std::ranges::adjacent_find(literals, are_opposite) != literals.end() ||
            occurrences.is_subsumed(clause))
          continue;
        resolvents.push_back(std::move(clause));
        if (resolvents.back().literals.size() > kLongest ||
            resolvents.size() > with.size() + without.size() + tuning_.counting_extra_resolvents)
          return std::nullopt;
      }
    }
    return resolvents;
  }

  /// A Boolean is defined unless some solution satisfies all its clauses without it. Each solution
  /// of the resolvents then stands for exactly one. The solver keeps the clauses that it began
  /// with, whose solutions are the same but for the Booleans that are gone.
  void eliminate_defined() {
    variables_ = formula_.variables();
    ClauseSolver solver(formula_, tuning_, formula_.variable_count());
    int spare = formula_.variable_count();
    Occurrences occurrences(formula_);
    const auto pairs_of = [&](int variable) {
      return occurrences.of(positive(variable)).size() *
             occurrences.of(negation(positive(variable))).size();
    };
    std::vector<int> agenda = variables_;
    std::ranges::stable_sort(agenda, {}, pairs_of);
    std::vector<bool> is_listed(formula_.variable_count(), true);
    std::vector<bool> was_asked(formula_.variable_count());
    for (std::size_t next = 0; next < agenda.size() && has_work(solver); ++next) {
      const int variable = agenda[next];
      is_listed[variable] = false;
      work_left_ -= std::exchange(occurrences.work, 0);
      std::optional<std::vector<Clause>> resolvents = resolvents_of(variable, occurrences);
      if (!resolvents || pairs_of(variable) == 0) continue;

      std::vector<std::size_t> own = occurrences.of(positive(variable));
      std::ranges::copy(occurrences.of(negation(positive(variable))), std::back_inserter(own));
      const Lit selector = positive(spare++);
      for (const std::size_t index : own) {
        std::vector<Lit> literals = formula_.clauses[index].literals;
        std::ranges::replace_if(
            literals, [&](Lit one) { return variable_of(one) == variable; }, negation(selector));
        solver.add(std::move(literals));
      }
      was_asked[variable] = true;
      const Answer answer = ask(solver, {selector});
      solver.add({negation(selector)});
      if (answer != Answer::kImpossible) continue;

      for (const std::size_t index : own) {
        for (const Lit literal : std::exchange(formula_.clauses[index].literals, {})) {
          const int other = variable_of(literal);
          if (!is_listed[other] && !was_asked[other]) agenda.push_back(other);
          is_listed[other] = true;
        }
      }
      for (Clause& clause : *resolvents) occurrences.add(std::move(clause));
      formula_.equals[variable] = kNoLiteral;
    }
    work_left_ -= solver.work();
  }

  Formula& formula_;
  const CountingTuning& tuning_;
  const Stop& stop_;
  double work_left_;
  std::vector<int> variables_;
};

}  // namespace

bool preprocess(Formula& formula, bool may_eliminate, double work, const CountingTuning& tuning,
                const Stop& stop) {
  return Preprocessor(formula, work, tuning, stop).run(may_eliminate);
}

}  // namespace costshift::counting
