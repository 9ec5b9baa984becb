// How a model takes many factors at once. All rows are checked before the first is added.
#include <fmt/core.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "costshift/errors.h"
#include "costshift/model.h"
#include "graph/cost_units.h"
#include "graph/problem.h"
#include "graph/score_range.h"
#include "platform/huge_pages.h"

namespace costshift {

class Model::RowAdder {
 public:
  enum class Entries { kProbabilities, kScores, kCosts };

  RowAdder(Model& model, const FactorRows& rows, Entries entries)
      : model_(model), rows_(rows), entries_(entries) {
    if (entries == Entries::kCosts) unit_ = score_per_cost(model.cost_scale_.value_or(CostScale()));
  }

  void add() {
    if (rows_.arity == 0 ? !rows_.scopes.empty()
                         : rows_.arity < 0 || rows_.scopes.size() % rows_.arity != 0) {
      throw InputError(fmt::format("{} variables do not make rows of arity {}", rows_.scopes.size(),
                                   rows_.arity));
    }
    count_ = rows_.arity == 0 ? rows_.tables.size() : rows_.scopes.size() / rows_.arity;
    if (count_ > INT_MAX - model_.factor_count()) throw InputError("there are too many rows");
    if (!rows_.weights.empty() && rows_.weights.size() != count_) {
      throw InputError(
          fmt::format("there are {} weights for {} rows", rows_.weights.size(), count_));
    }
    if (count_ == 0) return;
    check_scopes();
    const double size = entry_count(scope(0), model_.domain_sizes_);
    const auto given = static_cast<double>(rows_.tables.size());
    if (given != size && given != size * count_) {
      throw InputError(fmt::format(
          "the tables have {} entries, expected {:.0f} for all rows or as many for each of {}",
          given, size, count_));
    }
    size_ = static_cast<std::size_t>(size);
    scores_.resize(size_);
    given == size&& count_ > 1 ? add_shared_table() : add_own_tables();
  }

 private:
  [[noreturn]] static void fail(std::size_t row, std::string_view problem) {
    throw InputError(fmt::format("row {} {}", row, problem));
  }
  std::span<const int> scope(std::size_t row) const {
    return rows_.scopes.subspan(row * rows_.arity, rows_.arity);
  }
  std::span<const double> table(std::size_t row) const {
    return rows_.tables.subspan(row * size_, size_);
  }
  double weight(std::size_t row) const { return rows_.weights.empty() ? 1 : rows_.weights[row]; }

  void check_scopes() const {
    const std::vector<int>& domains = model_.domain_sizes_;
    const int variables = model_.visible_variable_count();
    for (std::size_t row = 0; row < count_; ++row) {
      for (int axis = 0; axis < rows_.arity; ++axis) {
        const int variable = scope(row)[axis];
        if (variable < 0 || variable >= variables) {
          fail(row, fmt::format("names variable {}, but the model has {} variables", variable,
                                variables));
        }
        if (domains[variable] != domains[rows_.scopes[axis]]) {
          fail(row, fmt::format("names variable {}, which has {} values, expected {} as in row 0",
                                variable, domains[variable], domains[rows_.scopes[axis]]));
        }
      }
      const bool may_repeat =
          rows_.arity > 2 || (rows_.arity == 2 && scope(row)[0] == scope(row)[1]);
      if (const auto repeat = may_repeat ? find_repeat(scope(row)) : std::nullopt) {
        fail(row, fmt::format("names variable {} twice", *repeat));
      }
      if (!std::isfinite(weight(row))) {
        fail(row, fmt::format("has the weight {}, expected a finite number", weight(row)));
      }
    }
  }

  bool is_allowed(double entry, double weight) const {
    if (entries_ == Entries::kProbabilities) return entry >= 0 && entry < INFINITY;
    if (entry * unit_ == kImpossible && std::isinf(entry)) return true;
    const double score = weight * (entry * unit_);
    return std::isfinite(score) && (entries_ == Entries::kScores || is_nearly_whole(score));
  }

  void check_entries(std::size_t row, std::span<const double> entries) const {
    const double factor = weight(row);
    for (const double entry : entries) {
      if (is_allowed(entry, factor)) continue;
      const std::string expected =
          entries_ == Entries::kProbabilities ? "a finite number >= 0"
          : entries_ == Entries::kScores
              ? "a finite number or -inf"
              : fmt::format("{} or a cost with {} decimals", kImpossible / unit_,
                            model_.cost_scale_.value_or(CostScale()).decimals);
      const std::string times = factor == 1 ? "" : fmt::format(" times the weight {}", factor);
      fail(row, fmt::format("has the entry {}{}, expected {}", entry, times, expected));
    }
  }

  /// Into `scores_`, before any weight.
  void convert(std::span<const double> entries) {
    if (entries_ == Entries::kProbabilities) {
      std::ranges::transform(entries, scores_.begin(),
                             [](double entry) { return std::log10(entry); });
    } else {
      std::ranges::transform(entries, scores_.begin(), [&](double entry) { return entry * unit_; });
    }
  }

  void reserve() {
    // Exactly, where that is no less than doubling would give: an image fills much of the memory.
    const std::size_t wanted = model_.factors_.size() + count_;
    if (wanted <= model_.factors_.capacity()) return;
    reserve_on_huge_pages(model_.factors_, std::max(wanted, model_.factors_.size() * 3 / 2));
  }

  void add_own_tables() {
    for (std::size_t row = 0; row < count_; ++row) check_entries(row, table(row));
    reserve();
    const bool may_round = entries_ == Entries::kCosts;
    for (std::size_t row = 0; row < count_; ++row) {
      convert(table(row));
      const WeightedPotential rule{
          {},
          weight(row),
          may_round && !(weight(row) == 1 && std::ranges::all_of(scores_, is_whole))};
      if (!rule.is_plain()) {
        for (double& score : scores_) score = rule.weighted(score);
      }
      model_.append_factor(scope(row), model_.find_or_store(scores_, nullptr));
    }
  }

  void add_shared_table() {
    // Each weight is checked against each value, and a table that depends on a distance has few.
    std::vector<double> values(rows_.tables.begin(), rows_.tables.end());
    if (std::ranges::any_of(values, [](double value) { return std::isnan(value); })) {
      check_entries(0, values);
    }
    std::ranges::sort(values);
    values.erase(std::unique(values.begin(), values.end()), values.end());
    std::unordered_map<double, int> table_by_weight;
    const auto is_new_weight = [&](std::size_t row) {
      return row == 0 || weight(row) != weight(row - 1);
    };
    for (std::size_t row = 0; row < count_; ++row) {
      if (is_new_weight(row) && table_by_weight.try_emplace(weight(row), -1).second) {
        check_entries(row, values);
      }
    }

    reserve();
    convert(rows_.tables);
    const Potential potential(scores_);
    const bool has_whole_entries = std::ranges::all_of(scores_, is_whole);
    int* stored = nullptr;
    for (std::size_t row = 0; row < count_; ++row) {
      if (is_new_weight(row)) stored = &table_by_weight[weight(row)];
      if (*stored < 0) {
        const bool is_exact = has_whole_entries && is_whole(weight(row));
        *stored = model_.store({potential, weight(row), entries_ == Entries::kCosts && !is_exact});
      }
      model_.append_factor(scope(row), *stored);
    }
  }

  Model& model_;
  const FactorRows& rows_;
  const Entries entries_;
  /// The score of an entry of 1, unless entries are probabilities.
  double unit_ = 1;
  std::size_t count_ = 0;
  /// Of one table.
  std::size_t size_ = 0;
  std::vector<double> scores_;
};

void Model::add_costs(const FactorRows& costs) {
  if (!cost_scale_) throw InputError("this model holds probabilities, so it takes no costs");
  RowAdder(*this, costs, RowAdder::Entries::kCosts).add();
}

void Model::add_many_scores(const FactorRows& scores) {
  RowAdder(*this, scores, RowAdder::Entries::kScores).add();
}

void Model::add_many_factors(const FactorRows& probabilities) {
  if (!probabilities.weights.empty()) throw InputError("tables of probabilities take no weights");
  RowAdder(*this, probabilities, RowAdder::Entries::kProbabilities).add();
}

}  // namespace costshift
