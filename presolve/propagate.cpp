#include "presolve/propagate.h"

#include <algorithm>
#include <deque>

#include "graph/holders.h"
#include "graph/table_loop.h"

namespace costshift {
namespace {

/// Marks the values that appear in a possible entry of one table.
class Supports {
 public:
  Supports(const Problem& problem, const ValueSet& values, const Stop& stop)
      : domains_(problem.domains), values_(values), stop_(stop) {}

  void find(const Table& table) {
    table_ = &table;
    marks_.resize(std::max(marks_.size(), table.scope.size()));
    for (std::size_t axis = 0; axis < table.scope.size(); ++axis) {
      marks_[axis].assign(domains_[table.scope[axis]], 0);
    }
    visit(0, 0);
  }

  bool has(std::size_t axis, int value) const { return marks_[axis][value] != 0; }

  bool has_all() const {
    for (std::size_t axis = 0; axis < table_->scope.size(); ++axis) {
      if (std::ranges::count(marks_[axis], 1) < values_.count(table_->scope[axis])) return false;
    }
    return true;
  }

 private:
  bool visit(std::size_t axis, std::size_t offset) {
    const int variable = table_->scope[axis];
    const bool innermost = axis + 1 == table_->scope.size();
    if (!innermost) stop_.throw_if_requested();
    bool any = false;
    for (int value = 0; value < domains_[variable]; ++value) {
      if (!values_.contains(variable, value)) continue;
      const std::size_t inner = offset * domains_[variable] + value;
      if (innermost ? table_->scores[inner] != kImpossible : visit(axis + 1, inner)) {
        marks_[axis][value] = 1;
        any = true;
      }
    }
    return any;
  }

  const std::vector<int>& domains_;
  const ValueSet& values_;
  const Stop& stop_;
  const Table* table_ = nullptr;
  std::vector<std::vector<char>> marks_;
};

enum class State : char { kHasNoZeros, kQueued, kConsistent };

/// Most tables remove nothing, which all threads can find out at once. The rest take turns. The
/// values that remain in the end do not depend on the order of the turns.
std::vector<State> first_states(const Problem& problem, const ValueSet& values, const Stop& stop) {
  std::vector<State> states(problem.tables.size(), State::kHasNoZeros);
  for_table_ranges(problem, [&](std::size_t begin, std::size_t end) {
    const bool is_alone = end - begin == states.size();
    Supports supports(problem, values, stop);
    for (std::size_t table = begin; table < end; ++table) {
      const Potential& scores = problem.tables[table].scores;
      if (std::find(scores.begin(), scores.end(), kImpossible) == scores.end()) continue;
      states[table] = State::kQueued;
      if (is_alone) continue;
      supports.find(problem.tables[table]);
      if (supports.has_all()) states[table] = State::kConsistent;
    }
  });
  return states;
}

}  // namespace

void propagate_zeros(const Problem& problem, ValueSet& values, const Stop& stop) {
  std::vector<State> states = first_states(problem, values, stop);
  std::deque<int> queue;
  for (int table = 0; table < states.size(); ++table) {
    if (states[table] == State::kQueued) queue.push_back(table);
  }
  if (queue.empty()) return;

  const Holders holders(problem);
  Supports supports(problem, values, stop);
  for (; !queue.empty(); queue.pop_front()) {
    const Table& table = problem.tables[queue.front()];
    supports.find(table);
    for (std::size_t axis = 0; axis < table.scope.size(); ++axis) {
      const int variable = table.scope[axis];
      const int before = values.count(variable);
      for (int value = 0; value < problem.domains[variable]; ++value) {
        if (!supports.has(axis, value)) values.remove(variable, value);
      }
      if (values.count(variable) == 0) return;
      if (values.count(variable) == before) continue;
      for (const int holder : holders[variable]) {
        if (states[holder] != State::kConsistent) continue;
        states[holder] = State::kQueued;
        queue.push_back(holder);
      }
    }
    states[queue.front()] = State::kConsistent;
  }
}

}  // namespace costshift
