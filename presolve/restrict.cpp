#include "presolve/restrict.h"

#include <algorithm>
#include <utility>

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

  void add(const Factor& factor) {
    stop_.throw_if_requested();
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
    problem_.constant = static_cast<double>(constant_);
    step_.eliminations = std::move(eliminations);
    return {std::move(problem_), Postsolve(std::move(step_))};
  }

 private:
  struct Axis {
    int variable;
    std::size_t source_stride;
  };

  // Recurses once per axis, and a table that fits in memory has few.
  double* gather(std::size_t depth, const double* source, double* out) const {
    const Axis& axis = axes_[depth];
    const int count = problem_.domains[axis.variable];
    if (depth + 1 == axes_.size()) {
      for (int index = 0; index < count; ++index) {
        out[index] = source[step_.source_value(axis.variable, index) * axis.source_stride];
      }
      return out + count;
    }
    stop_.throw_if_requested();
    for (int index = 0; index < count; ++index) {
      out = gather(depth + 1,
                   source + step_.source_value(axis.variable, index) * axis.source_stride, out);
    }
    return out;
  }

  Problem problem_;
  long double constant_ = 0;
  Postsolve::Step step_;
  std::vector<int> renamed_;
  std::vector<Axis> axes_;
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
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    restriction.add(model.factor(factor));
  }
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
