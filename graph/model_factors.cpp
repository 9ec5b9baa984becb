// How a model takes and keeps its factors, one at a time.
#include <fmt/core.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <mutex>
#include <numbers>
#include <utility>

#include "costshift/errors.h"
#include "costshift/model.h"
#include "graph/precision.h"
#include "graph/problem.h"
#include "graph/recent_potentials.h"
#include "graph/score_range.h"

namespace costshift {

/// Copies of a model share this, so a product is found by what it is made of.
struct Model::Products {
  struct Product {
    /// Held, so that no other potential gets its address.
    Potential source;
    /// Several owners mark it as shared, as `PotentialCache` expects.
    std::vector<Potential> owners;
  };
  std::mutex mutex;
  std::map<std::tuple<const double*, double, bool>, Product> known;
};

double WeightedPotential::product(double entry) const {
  if (entry == kImpossible) return entry;
  return is_rounded ? std::round(weight * entry) : weight * entry;
}

std::span<const double> WeightedPotential::scores(std::vector<double>& scratch) const {
  if (is_plain()) return potential;
  scratch.resize(potential.size());
  std::ranges::transform(potential, scratch.begin(), [&](double entry) { return product(entry); });
  return scratch;
}

const Potential& Model::multiplied_out(const StoredTable& table) const {
  const std::lock_guard lock(products_->mutex);
  auto& [source, owners] =
      products_->known[{table.potential.data(), table.weight, table.is_rounded}];
  if (owners.empty()) {
    std::vector<double> scratch;
    source = table.potential;
    owners.assign(table.factors > 1 ? 4 : 1, table.scores(scratch));
  }
  return owners.front();
}

void Model::add_factor(const std::vector<int>& scope, const std::vector<double>& weights) {
  std::vector<double> scores;
  scores.reserve(weights.size());
  for (const double weight : weights) {
    if (!std::isfinite(weight) || weight < 0) {
      throw InputError(fmt::format("factor {} has the entry {}, expected a finite number >= 0",
                                   factor_count(), weight));
    }
    scores.push_back(std::log10(weight));
  }
  add_scores(scope, std::move(scores));
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the signature is released.
void Model::add_scores(std::vector<int> scope, std::vector<double> scores) {
  check_shape(scope, scores.size());
  append_factor(scope, find_or_store(scores, nullptr));
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the signature is released.
void Model::add_potential(std::vector<int> scope, const Potential& scores) {
  check_shape(scope, scores.size());
  if (const auto known = shared_by_caller_.find(scores.data()); known != shared_by_caller_.end()) {
    return append_factor(scope, known->second);
  }
  const bool is_widely_shared = scores.owners() > 2;  // a reader holds every potential twice
  const int table = find_or_store(scores, &scores);
  // The table keeps the address taken, unless it has an equal potential instead.
  if ((is_widely_shared || tables_[table].factors > 0) &&
      tables_[table].potential.data() == scores.data()) {
    shared_by_caller_.emplace(scores.data(), table);
  }
  append_factor(scope, table);
}

void Model::add_weighted_potential(std::span<const int> scope, const WeightedPotential& scores) {
  if (scores.is_plain()) return add_potential({scope.begin(), scope.end()}, scores.potential);
  check_shape(scope, scores.potential.size());
  const std::tuple key(scores.potential.data(), scores.weight, scores.is_rounded);
  if (const auto known = weighted_by_caller_.find(key);
      known != weighted_by_caller_.end() && !std::isnan(scores.weight)) {
    return append_factor(scope, known->second);
  }
  check_scores(scores.potential);
  const ScoreRange range = ScoreRange(scores.potential).under(scores);
  if (!std::isfinite(scores.weight) || (range.lowest < INFINITY && std::isinf(range.largest()))) {
    throw InputError(fmt::format("factor {} has the weight {}, under which a score is not finite",
                                 factor_count(), scores.weight));
  }
  append_factor(scope, weighted_by_caller_[key] = store(scores));
}

void Model::add_natural_logarithms(std::vector<int> scope, std::vector<double> logarithms) {
  const auto is_large = [](double logarithm) {
    return std::abs(logarithm * std::numbers::log10e) > kLargestEntry && logarithm != kImpossible;
  };
  std::vector<double> kept;
  if (std::ranges::any_of(logarithms, is_large)) kept = logarithms;
  for (double& logarithm : logarithms) logarithm *= std::numbers::log10e;
  add_scores(std::move(scope), std::move(logarithms));
  if (!kept.empty()) natural_logarithms_[factor_count() - 1] = std::move(kept);
}

std::span<const double> Model::natural_logarithms(int factor) const {
  const auto kept = natural_logarithms_.find(factor);
  return kept == natural_logarithms_.end() ? std::span<const double>() : kept->second;
}

void Model::check_shape(std::span<const int> scope, std::size_t entries) const {
  for (const int variable : scope) {
    if (variable < 0 || variable >= variable_count()) {
      throw InputError(fmt::format("factor {} names variable {}, but the model has {} variables",
                                   factor_count(), variable, variable_count()));
    }
  }
  if (const auto repeat = find_repeat(scope)) {
    throw InputError(fmt::format("factor {} names variable {} twice", factor_count(), *repeat));
  }
  const double expected = entry_count(scope, domain_sizes_);
  if (expected != static_cast<double>(entries)) {
    throw InputError(fmt::format("factor {} has {} entries, expected {:.0f}", factor_count(),
                                 entries, expected));
  }
}

void Model::check_scores(std::span<const double> scores) const {
  for (const double score : scores) {
    if (score < -kImpossible) continue;
    throw InputError(fmt::format("factor {} has the score {}, expected a finite number or -inf",
                                 factor_count(), score));
  }
}

/// `holder` is a potential that has these scores already, or null.
int Model::find_or_store(std::span<const double> scores, const Potential* holder) {
  // A slot holds a table's index plus one, so that an empty one is zero.
  const auto holds_them = [&](int slot) {
    return slot > 0 && holds(tables_[slot - 1].potential, scores);
  };
  const auto sharers = [&](int slot) { return slot > 0 ? tables_[slot - 1].factors : 0; };
  int& slot = slot_for(scores, recent_tables_, holds_them, sharers);
  if (!holds_them(slot)) {
    check_scores(scores);
    slot = 1 + store({holder != nullptr ? *holder : Potential(scores)});
  }
  return slot - 1;
}

int Model::store(WeightedPotential table) {
  if (!table.is_plain() && !products_) products_ = std::make_shared<Products>();
  if (tables_.empty() || tables_.back().potential.data() != table.potential.data()) {
    potential_bytes_ += table.potential.size() * sizeof(double);
  }
  tables_.push_back({std::move(table)});
  return static_cast<int>(tables_.size()) - 1;
}

void Model::append_factor(std::span<const int> scope, int table) {
  constexpr std::size_t kFirstBlock = 64;
  const std::size_t size = 1 + scope.size();
  const auto has_room = [&](const std::vector<int>& block) {
    return block.size() + size <= std::min<std::size_t>(block.capacity(), kScopeBlock);
  };
  if (scope_blocks_.empty() || !has_room(scope_blocks_.back())) {
    if (scope_blocks_.size() > UINT32_MAX / kScopeBlock) {
      throw InputError(
          fmt::format("a model cannot hold more than these {} factors", factor_count()));
    }
    const std::size_t next = kFirstBlock << std::min<std::size_t>(scope_blocks_.size(), 10);
    scope_blocks_.emplace_back().reserve(std::max(size, next));
  }
  std::vector<int>& block = scope_blocks_.back();
  const std::size_t place = (scope_blocks_.size() - 1) * kScopeBlock + block.size();
  factors_.push_back({static_cast<std::uint32_t>(place), table});
  block.push_back(static_cast<int>(scope.size()));
  for (const int variable : scope) block.push_back(variable);
  ++tables_[table].factors;
}

}  // namespace costshift
