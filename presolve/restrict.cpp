#include "presolve/restrict.h"

#include <algorithm>
#include <span>
#include <utility>

#include "platform/parallel.h"

namespace costshift {
namespace {

/// Copies tables into a new numbering of variables and values.
class Restriction {
 public:
  /// The variables that are then kept, in that order, become those of the new problem.
  Restriction(const std::vector<int>& domains, const Stop& stop)
      : renamed_(domains.size(), -1), stop_(stop) {
    step_.source_domains = domains;
    step_.fixed.assign(domains.size(), 0);
  }

  void fix(int variable, int value) { step_.fixed[variable] = value; }

  /// Keeps the first `count` values.
  void keep(int variable, int count) {
    if (count == 1) return;
    renamed_[variable] = problem_.variable_count();
    problem_.domains.push_back(count);
    step_.source_variables.push_back(variable);
    step_.value_starts.push_back(Postsolve::Step::kUnlisted);
  }

  void keep(int variable, const ValueSet& values) {
    const int domain = step_.source_domains[variable];
    keep(variable, values.count(variable));
    if (values.count(variable) == domain) return;
    const bool is_fixed = values.count(variable) == 1;
    if (!is_fixed) step_.value_starts.back() = step_.source_values.size();
    for (int value = 0; value < domain; ++value) {
      if (!values.contains(variable, value)) continue;
      if (is_fixed) return fix(variable, value);
      step_.source_values.push_back(value);
    }
  }

  /// Adds factor_at(0), ..., factor_at(count - 1).
  template <class FactorAt>
  void add(int count, const FactorAt& factor_at) {
    constexpr std::size_t kGrain = 256;
    std::vector<Table>& tables = problem_.tables;
    tables.resize(count);
    parallel_ranges(count, kGrain, [&](std::size_t begin, std::size_t end) {
      std::vector<Axis> axes;
      for (std::size_t index = begin; index < end; ++index) {
        tables[index] = restricted(factor_at(static_cast<int>(index)), axes);
      }
    });
    for (const Table& table : tables) constant_ += table.scope.empty() ? table.scores[0] : 0;
    std::erase_if(tables, [](const Table& table) { return table.scope.empty(); });
  }

  void add(const Problem& source) {
    constant_ += source.constant;
    problem_.quantum = source.quantum;
    add(static_cast<int>(source.tables.size()), [&](int index) {
      return Factor{source.tables[index].scope, source.tables[index].scores};
    });
  }

  Reduced finish(std::vector<Postsolve::Elimination> eliminations = {}) {
    problem_.constant = static_cast<double>(constant_);
    step_.eliminations = std::move(eliminations);
    return {std::move(problem_), Postsolve(std::move(step_))};
  }

 private:
  struct Axis {
    int variable;
    std::size_t source_stride;
  };

  /// With an empty scope if all of its variables are fixed. `axes` is working room.
  Table restricted(const Factor& factor, std::vector<Axis>& axes) const {
    stop_.throw_if_requested();
    const double* origin = factor.scores.data();
    std::size_t stride = 1;
    axes.clear();
    for (auto variable = factor.scope.rbegin(); variable != factor.scope.rend(); ++variable) {
      if (renamed_[*variable] < 0) {
        origin += stride * step_.fixed[*variable];
      } else {
        axes.push_back({renamed_[*variable], stride});
      }
      stride *= step_.source_domains[*variable];
    }
    if (axes.empty()) return {{}, {*origin}};
    std::ranges::sort(axes, {}, &Axis::variable);
    Table table;
    table.scope.reserve(axes.size());
    for (const Axis& axis : axes) table.scope.push_back(axis.variable);
    table.scores.resize(static_cast<std::size_t>(entry_count(table.scope, problem_.domains)));
    gather(axes, origin, table.scores);
    return table;
  }

  // Recurses once per axis, and a table that fits in memory has few.
  void gather(std::span<const Axis> axes, const double* source, std::span<double> out) const {
    constexpr std::size_t kLeastSplit = 1 << 15;
    const Axis& axis = axes.front();
    const int count = problem_.domains[axis.variable];
    const auto origin = [&](int index) {
      return source + step_.source_value(axis.variable, index) * axis.source_stride;
    };
    if (axes.size() == 1) {
      for (int index = 0; index < count; ++index) out[index] = *origin(index);
      return;
    }
    stop_.throw_if_requested();
    const std::size_t slice = out.size() / count;
    const auto gather_slice = [&](int index) {
      gather(axes.subspan(1), origin(index), out.subspan(index * slice, slice));
    };
    if (out.size() >= kLeastSplit) return parallel_for(count, gather_slice);
    for (int index = 0; index < count; ++index) gather_slice(index);
  }

  Problem problem_;
  long double constant_ = 0;
  Postsolve::Step step_;
  std::vector<int> renamed_;
  const Stop& stop_;
};

}  // namespace

Reduced restrict_model(const Model& model, const Evidence& evidence,
                       const std::vector<int>& domains, const Stop& stop) {
  Restriction restriction(model.domain_sizes(), stop);
  for (int variable = 0; variable < model.variable_count(); ++variable) {
    if (const auto observed = evidence.find(variable); observed != evidence.end()) {
      restriction.fix(variable, observed->second);
    } else {
      restriction.keep(variable, domains[variable]);
    }
  }
  restriction.add(model.factor_count(), [&](int factor) { return model.factor(factor); });
  return restriction.finish();
}

Reduced restrict_values(const Problem& problem, const ValueSet& values, const Stop& stop) {
  Restriction restriction(problem.domains, stop);
  if (values.has_empty_domain()) {
    restriction.add(Problem{.domains = {}, .tables = {}, .constant = kImpossible});
    return restriction.finish();
  }
  for (int variable = 0; variable < problem.variable_count(); ++variable) {
    restriction.keep(variable, values);
  }
  restriction.add(problem);
  return restriction.finish();
}

Reduced fix_others(const Problem& problem, const std::vector<char>& is_free,
                   const Assignment& values, const Stop& stop) {
  Restriction restriction(problem.domains, stop);
  for (int variable = 0; variable < problem.variable_count(); ++variable) {
    restriction.fix(variable, values[variable]);
    if (is_free[variable] != 0) restriction.keep(variable, problem.domains[variable]);
  }
  restriction.add(problem);
  return restriction.finish();
}

Reduced drop_eliminated(const Problem& problem, std::vector<Postsolve::Elimination> eliminations,
                        const Stop& stop) {
  std::vector<int> domains = problem.domains;
  for (const auto& elimination : eliminations) domains[elimination.variable] = 1;
  Restriction restriction(problem.domains, stop);
  for (int variable = 0; variable < problem.variable_count(); ++variable) {
    restriction.keep(variable, domains[variable]);
  }
  restriction.add(problem);
  return restriction.finish(std::move(eliminations));
}

Reduced renumber(const Problem& problem, const std::vector<int>& sequence, const Stop& stop) {
  Restriction restriction(problem.domains, stop);
  for (const int variable : sequence) restriction.keep(variable, problem.domains[variable]);
  restriction.add(problem);
  return restriction.finish();
}

}  // namespace costshift
