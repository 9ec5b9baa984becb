#include "presolve/restrict.h"

#include <algorithm>
#include <atomic>
#include <functional>
#include <span>
#include <utility>

#include "costshift/errors.h"
#include "graph/constraints/wording.h"
#include "graph/potential_cache.h"
#include "graph/potentials/noisy_max.h"
#include "platform/parallel.h"

namespace costshift {
namespace {

/// A table of a model or of a problem.
struct Source {
  std::span<const int> scope;
  const Potential& scores;
};

/// Brings tables into a new numbering of variables and values. One whose entries all stay in their
/// places goes on sharing its potential.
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

  /// Adds source_at(0), ..., source_at(count - 1).
  template <class SourceAt>
  void add(int count, const SourceAt& source_at) {
    constexpr std::size_t kGrain = 256;
    std::vector<Table>& tables = problem_.tables;
    parallel_reserve(tables, count);
    tables.resize(count);
    PotentialCache<Slice> cache;
    std::atomic<bool> has_constants = false;
    parallel_ranges(count, kGrain, [&](std::size_t begin, std::size_t end) {
      Slice slice;
      for (std::size_t index = begin; index < end; ++index) {
        const Source source = source_at(static_cast<int>(index));
        tables[index].scope = find_slice(source.scope, slice);
        if (!tables[index].scope.empty()) {
          tables[index].scores = restricted(source.scores, tables[index].scope, slice, cache);
        } else if (!has_constants) {
          has_constants = true;
        }
      }
    });
    if (!has_constants) return;
    // In their order, so that the sum does not depend on the threads.
    for (int index = 0; index < count; ++index) {
      if (!tables[index].scope.empty()) continue;
      const Source source = source_at(index);
      constant_ += source.scores[entry_offset(source.scope, step_.source_domains, step_.fixed)];
    }
    std::erase_if(tables, [](const Table& table) { return table.scope.empty(); });
  }

  void add(const Problem& source) {
    constant_ += source.constant;
    problem_.quantum = source.quantum;
    add(static_cast<int>(source.tables.size()), [&](int index) {
      return Source{source.tables[index].scope, source.tables[index].scores};
    });
  }

  Reduced finish(std::vector<Postsolve::Elimination> eliminations = {},
                 Postsolve::Forest forest = {}) {
    problem_.constant = static_cast<double>(constant_);
    step_.eliminations = std::move(eliminations);
    step_.forest = std::move(forest);
    return {std::move(problem_), Postsolve(std::move(step_))};
  }

 private:
  struct Axis {
    std::size_t source_stride;
    int size;
    /// Where the step lists the values that remain.
    std::size_t value_start;

    auto operator<=>(const Axis&) const = default;
  };
  /// The entries of a potential that remain, in their new order.
  struct Slice {
    std::size_t origin = 0;
    std::vector<Axis> axes;

    auto operator<=>(const Slice&) const = default;
  };

  /// Returns the new scope, which is empty if all variables are fixed.
  Scope find_slice(std::span<const int> source_scope, Slice& slice) const {
    stop_.throw_if_requested();
    Scope scope;
    for (const int variable : source_scope) {
      if (renamed_[variable] < 0) continue;
      scope.reserve(source_scope.size());
      scope.push_back(renamed_[variable]);
    }
    std::ranges::sort(scope);
    slice.origin = 0;
    slice.axes.resize(scope.size());
    std::size_t stride = 1;
    for (auto variable = source_scope.rbegin(); variable != source_scope.rend(); ++variable) {
      if (const int renamed = renamed_[*variable]; renamed < 0) {
        slice.origin += stride * step_.fixed[*variable];
      } else {
        slice.axes[std::ranges::lower_bound(scope, renamed) - scope.begin()] = {
            stride, problem_.domains[renamed], step_.value_starts[renamed]};
      }
      stride *= step_.source_domains[*variable];
    }
    return scope;
  }

  Potential restricted(const Potential& source, const Scope& scope, const Slice& slice,
                       PotentialCache<Slice>& cache) const {
    const auto size = static_cast<std::size_t>(entry_count(scope, problem_.domains));
    if (size == source.size() &&
        std::ranges::is_sorted(slice.axes, std::greater(), &Axis::source_stride)) {
      return source;
    }
    const auto make = [&] {
      Potential gathered(size, 0);
      gather(slice.axes, source.data() + slice.origin, gathered.edit());
      return gathered;
    };
    // Each variable has its own list of values, so no other table would ask for the same.
    const auto is_listed = [](const Axis& axis) {
      return axis.value_start != Postsolve::Step::kUnlisted;
    };
    return std::ranges::any_of(slice.axes, is_listed) ? make() : cache.get(source, slice, make);
  }

  // Recurses once per axis, and a table that fits in memory has few.
  void gather(std::span<const Axis> axes, const double* source, std::span<double> out) const {
    constexpr std::size_t kLeastSplit = 1 << 15;
    const Axis& axis = axes.front();
    const int count = axis.size;
    const auto origin = [&](int index) {
      const bool is_listed = axis.value_start != Postsolve::Step::kUnlisted;
      const int value = is_listed ? step_.source_values[axis.value_start + index] : index;
      return source + value * axis.source_stride;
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
  if (model.has_wide_noisy_nodes()) throw InputError(too_wide_as_tables(model));
  if (!model.constraints().empty()) throw InputError(too_large_as_tables(model));
  Restriction restriction(model.domain_sizes(), stop);
  for (int variable = 0; variable < model.variable_count(); ++variable) {
    if (const auto observed = evidence.find(variable); observed != evidence.end()) {
      restriction.fix(variable, observed->second);
    } else {
      restriction.keep(variable, domains[variable]);
    }
  }
  // A model holds each potential once, and the cache tells a shared one by its owners.
  std::vector<Potential> owners;
  for (const Model::StoredTable& table : model.stored_tables()) {
    if (table.factors > 1 && table.is_plain()) owners.insert(owners.end(), 3, table.potential);
  }
  restriction.add(model.factor_count(), [&](int factor) {
    return Source{model.scope(factor), model.potential(factor)};
  });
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
                        const Stop& stop, Postsolve::Forest forest) {
  std::vector<int> domains = problem.domains;
  for (const auto& elimination : eliminations) domains[elimination.variable] = 1;
  for (const auto& node : forest.nodes) domains[node.variable] = 1;
  Restriction restriction(problem.domains, stop);
  for (int variable = 0; variable < problem.variable_count(); ++variable) {
    restriction.keep(variable, domains[variable]);
  }
  restriction.add(problem);
  return restriction.finish(std::move(eliminations), std::move(forest));
}

Reduced renumber(const Problem& problem, const std::vector<int>& sequence, const Stop& stop) {
  Restriction restriction(problem.domains, stop);
  for (const int variable : sequence) restriction.keep(variable, problem.domains[variable]);
  restriction.add(problem);
  return restriction.finish();
}

}  // namespace costshift
