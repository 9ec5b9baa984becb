#include "search/sat/zeros.h"

#include <algorithm>
#include <cadical.hpp>
#include <cstdlib>
#include <utility>

namespace costshift {
namespace {

/// Beyond this, a variable may hold several values at once, of which any will do: no clause but
/// its own asks for one to be held.
constexpr int kLargestExclusiveDomain = 8;

class StopTerminator final : public CaDiCaL::Terminator {
 public:
  explicit StopTerminator(const Stop& stop) : stop_(stop) {}
  bool terminate() override { return stop_.requested(); }

 private:
  const Stop& stop_;
};

/// CaDiCaL 3 has renamed `reserve` to `resize`.
template <class Solver>
void declare_booleans(Solver& solver, int count) {
  if constexpr (requires { solver.resize(count); }) {
    solver.resize(count);
  } else {
    solver.reserve(count);
  }
}

}  // namespace

/// A variable gets its Booleans when a clause first names it: one if it has two values, or else one
/// for each.
class Zeros::Clauses {
 public:
  Clauses(std::vector<int> sizes, bool tries_lucky_phases)
      : domains(std::move(sizes)), firsts_(domains.size(), 0) {
    solver.set("quiet", 1);
    solver.set("lucky", tries_lucky_phases ? 1 : 0);
    // Bounded variable addition, in CaDiCaL 3, would take numbers that `encode` has yet to give
    // out. Earlier versions ignore the option.
    solver.set("factor", 0);
  }

  bool is_encoded(int variable) const { return firsts_[variable] != 0; }

  int add_boolean() {
    domains.push_back(2);
    firsts_.push_back(0);
    preferred.push_back(0);
    return static_cast<int>(domains.size()) - 1;
  }

  int literal(int variable, int value) {
    if (!is_encoded(variable)) encode(variable);
    if (domains[variable] == 2) return value == 1 ? firsts_[variable] : -firsts_[variable];
    return firsts_[variable] + value;
  }

  void add_clause(std::span<const int> literals) {
    for (const int member : literals) solver.add(member);
    solver.add(0);
  }

  /// One clause rules out a whole block of impossible entries.
  void forbid(std::span<const int> scope, std::span<const double> scores, double floor) {
    const auto is_impossible = [=](double score) { return score <= floor; };
    if (std::ranges::all_of(scores, is_impossible)) return add_clause(clause_);
    while (!scope.empty() && domains[scope[0]] == 1) scope = scope.subspan(1);
    if (scope.empty() || std::ranges::none_of(scores, is_impossible)) return;
    const std::size_t block = scores.size() / domains[scope[0]];
    for (int value = 0; value < domains[scope[0]]; ++value) {
      clause_.push_back(-literal(scope[0], value));
      forbid(scope.subspan(1), scores.subspan(value * block, block), floor);
      clause_.pop_back();
    }
  }

  CaDiCaL::Solver solver;
  std::vector<int> domains;
  Assignment preferred;
  bool has_phases = false;

 private:
  void encode(int variable) {
    const int domain = domains[variable];
    const int first = firsts_[variable] = booleans_ + 1;
    declare_booleans(solver, booleans_ += domain == 2 ? 1 : domain);
    if (domain == 2) return;
    for (int value = 0; value < domain; ++value) solver.add(first + value);
    solver.add(0);
    for (int value = 0; value < domain && domain <= kLargestExclusiveDomain; ++value) {
      for (int other = 0; other < value; ++other) add_clause({{-first - value, -first - other}});
    }
  }

  std::vector<int> firsts_;
  int booleans_ = 0;
  std::vector<int> clause_;
};

double Zeros::bytes(const Factor& table, std::span<const int> domains, double floor) {
  constexpr double kBytesPerClause = 100;
  constexpr double kBytesPerValue = 100;
  const auto zeros = static_cast<double>(
      std::ranges::count_if(table.scores, [=](double score) { return score <= floor; }));
  double values = 0;
  for (const int variable : table.scope) values += domains[variable] > 2 ? domains[variable] : 0;
  return zeros == 0
             ? 0
             : zeros * (kBytesPerClause + 8.0 * table.scope.size()) + values * kBytesPerValue;
}

Zeros::Zeros(std::vector<int> domains, bool tries_lucky_phases, const SatTuning& tuning)
    : tuning_(tuning), clauses_(std::make_unique<Clauses>(std::move(domains), tries_lucky_phases)) {
  clauses_->preferred.assign(clauses_->domains.size(), 0);
}

Zeros::~Zeros() = default;

void Zeros::add(const Factor& table, double floor) {
  clauses_->forbid(table.scope, table.scores, floor);
}

int Zeros::add_boolean() {
  return clauses_->add_boolean();
}

void Zeros::add_implication(std::span<const Literal> premises,
                            std::span<const Literal> conclusions) {
  std::vector<int> clause;
  for (const auto [variable, value] : premises)
    clause.push_back(-clauses_->literal(variable, value));
  for (const auto [variable, value] : conclusions)
    clause.push_back(clauses_->literal(variable, value));
  clauses_->add_clause(clause);
}

void Zeros::prefer(const Assignment& assignment) {
  clauses_->preferred = assignment;
  clauses_->has_phases = true;
}

Zeros::Answer Zeros::solve(const Evidence& evidence, double work, const Stop& stop) {
  Clauses& clauses = *clauses_;
  // A phase is forced at every decision, which would hobble a long search, so it lasts one call.
  const bool has_phases = std::exchange(clauses.has_phases, false);
  const auto set_phases = [&](bool on) {
    for (int variable = 0; has_phases && variable < clauses.domains.size(); ++variable) {
      for (int value = 0; clauses.is_encoded(variable) && value < clauses.domains[variable];
           ++value) {
        const int literal = clauses.literal(variable, value);
        on ? clauses.solver.phase(value == clauses.preferred[variable] ? literal : -literal)
           : clauses.solver.unphase(literal);
      }
    }
  };
  set_phases(true);
  for (const auto& [variable, value] : evidence) {
    if (clauses.is_encoded(variable)) clauses.solver.assume(clauses.literal(variable, value));
  }
  StopTerminator terminator(stop);
  clauses.solver.connect_terminator(&terminator);
  if (work < 1e9 * tuning_.sat_conflict_work)
    clauses.solver.limit("conflicts", 1 + static_cast<int>(work / tuning_.sat_conflict_work));
  const int answer = clauses.solver.solve();
  clauses.solver.disconnect_terminator();
  if (answer == 0) set_phases(false);
  return answer == 10 ? Answer::kPossible : answer == 20 ? Answer::kRefuted : Answer::kUnknown;
}

double Zeros::learnt_bytes() const {
  constexpr double kBytesPerLearntClause = 400;
  return kBytesPerLearntClause * static_cast<double>(clauses_->solver.redundant());
}

Assignment Zeros::assignment() const {
  Assignment values = clauses_->preferred;
  for (int variable = 0; variable < values.size(); ++variable) {
    if (!clauses_->is_encoded(variable)) continue;
    int& value = values[variable];
    // CaDiCaL 1.5 and later versions differ in the sign that they give a negative literal.
    const auto is_held = [&] {
      const int literal = clauses_->literal(variable, value);
      return (clauses_->solver.val(std::abs(literal)) > 0) == (literal > 0);
    };
    while (!is_held()) value = (value + 1) % clauses_->domains[variable];
  }
  return values;
}

Evidence Zeros::blamed(const Evidence& evidence) const {
  Evidence used = evidence;
  std::erase_if(used, [&](const auto& observation) {
    const auto& [variable, value] = observation;
    return !clauses_->is_encoded(variable) ||
           !clauses_->solver.failed(clauses_->literal(variable, value));
  });
  return used;
}

}  // namespace costshift
