#include "presolve/restrict.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace costshift {
namespace {

std::vector<int> identity(std::size_t count) {
  std::vector<int> sequence(count);
  std::iota(sequence.begin(), sequence.end(), 0);
  return sequence;
}

/// Copies tables into a new numbering of variables and values.
class Restriction {
 public:
  Restriction(const std::vector<int>& domains, const ValueSet& values,
              const std::vector<int>& sequence, const Stop& stop)
      : renamed_(domains.size(), -1), stop_(stop) {
    step_.source_domains = domains;
    step_.fixed.assign(domains.size(), 0);
    emptied_ = std::any_of(sequence.begin(), sequence.end(),
                           [&](int variable) { return values.count(variable) == 0; });
    if (emptied_) return;
    for (const int variable : sequence) {
      if (values.count(variable) == 1) {
        while (!values.contains(variable, step_.fixed[variable])) ++step_.fixed[variable];
      } else {
        keep_variable(variable, values);
      }
    }
  }

  void add(const Factor& factor) {
    stop_.throw_if_requested();
    if (emptied_) return;
    const double* origin = factor.scores.data();
    std::size_t stride = 1;
    axes_.clear();
    for (auto variable = factor.scope.rbegin(); variable != factor.scope.rend(); ++variable) {
      if (renamed_[*variable] < 0) {
        origin += stride * step_.fixed[*variable];
      } else {
        axes_.push_back({renamed_[*variable], stride});
      }
      stride *= step_.source_domains[*variable];
    }
    if (axes_.empty()) {
      constant_ += *origin;
      return;
    }
    std::sort(axes_.begin(), axes_.end(),
              [](const Axis& a, const Axis& b) { return a.variable < b.variable; });
    Table& table = problem_.tables.emplace_back();
    table.scope.reserve(axes_.size());
    for (const Axis& axis : axes_) table.scope.push_back(axis.variable);
    table.scores.resize(static_cast<std::size_t>(entry_count(table.scope, problem_.domains)));
    gather(0, origin, table.scores.data());
  }

  void add(const Problem& source) {
    constant_ += source.constant;
    problem_.quantum = source.quantum;
    problem_.tables.reserve(source.tables.size());
    for (const Table& table : source.tables) add(Factor{table.scope, table.scores});
  }

  Reduced finish(std::vector<Postsolve::Elimination> eliminations = {}) {
    problem_.constant = emptied_ ? kImpossible : static_cast<double>(constant_);
    step_.eliminations = std::move(eliminations);
    return {std::move(problem_), Postsolve(std::move(step_))};
  }

 private:
  struct Axis {
    int variable;
    std::size_t source_stride;
  };

  void keep_variable(int variable, const ValueSet& values) {
    renamed_[variable] = problem_.variable_count();
    problem_.domains.push_back(values.count(variable));
    step_.source_variables.push_back(variable);
    step_.value_starts.push_back(step_.source_values.size());
    for (int value = 0; value < step_.source_domains[variable]; ++value) {
      if (values.contains(variable, value)) step_.source_values.push_back(value);
    }
  }

  // Recurses once per axis, and a table that fits in memory has few.
  double* gather(std::size_t depth, const double* source, double* out) const {
    const Axis& axis = axes_[depth];
    const int* values = &step_.source_values[step_.value_starts[axis.variable]];
    const int count = problem_.domains[axis.variable];
    if (depth + 1 == axes_.size()) {
      for (int index = 0; index < count; ++index) {
        out[index] = source[values[index] * axis.source_stride];
      }
      return out + count;
    }
    stop_.throw_if_requested();
    for (int index = 0; index < count; ++index) {
      out = gather(depth + 1, source + values[index] * axis.source_stride, out);
    }
    return out;
  }

  Problem problem_;
  long double constant_ = 0;
  Postsolve::Step step_;
  std::vector<int> renamed_;
  std::vector<Axis> axes_;
  bool emptied_ = false;
  const Stop& stop_;
};

}  // namespace

Reduced restrict_model(const Model& model, const ValueSet& values, const Stop& stop) {
  Restriction restriction(model.domain_sizes(), values, identity(model.variable_count()), stop);
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    restriction.add(model.factor(factor));
  }
  return restriction.finish();
}

Reduced restrict_values(const Problem& problem, const ValueSet& values, const Stop& stop) {
  Restriction restriction(problem.domains, values, identity(problem.domains.size()), stop);
  restriction.add(problem);
  return restriction.finish();
}

Reduced drop_eliminated(const Problem& problem, std::vector<Postsolve::Elimination> eliminations,
                        const Stop& stop) {
  std::vector<int> sequence = identity(problem.domains.size());
  for (const auto& elimination : eliminations) sequence[elimination.variable] = -1;
  std::erase(sequence, -1);
  Restriction restriction(problem.domains, ValueSet(problem.domains), sequence, stop);
  restriction.add(problem);
  return restriction.finish(std::move(eliminations));
}

Reduced renumber(const Problem& problem, const std::vector<int>& sequence, const Stop& stop) {
  Restriction restriction(problem.domains, ValueSet(problem.domains), sequence, stop);
  restriction.add(problem);
  return restriction.finish();
}

}  // namespace costshift
