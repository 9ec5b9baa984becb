#include "engine/sums/sampler.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "tables/parallel.h"

namespace costshift {

/// One task's samples. Its sums are in units of 10^scale, which follows the largest weight.
struct Sampler::Batch {
  Random random{0};
  Assignment sample, best;
  double score = 0;
  double best_score = kImpossible;
  double scale = kImpossible;
  double sum = 0;
  double sum_of_squares = 0;
  std::vector<double> counts;
  std::vector<double> own_scores, scores, chances;
};

Sampler::Sampler(const WeightedMbe& pass, bool mixture, bool counts_values, std::uint64_t seed)
    : tables_(pass.tables()), counts_values_(counts_values), seed_(seed), value_starts_(1, 0) {
  const MiniBuckets& buckets = pass.buckets();
  for (int variable = 0; variable < buckets.variable_count(); ++variable) {
    component_starts_.push_back(components_.size());
    value_starts_.push_back(value_starts_.back() + buckets.domain(variable));
    if (counts_values) tally_.marginals.emplace_back(buckets.domain(variable), 0);
    if (mixture && buckets.is_split(variable)) {
      for (int node = buckets.first_of(variable); node < buckets.end_of(variable); ++node) {
        add_component(pass, node, node + 1, true);
      }
    } else {
      add_component(pass, buckets.first_of(variable), buckets.end_of(variable), false);
    }
  }
  component_starts_.push_back(components_.size());
}

void Sampler::add_component(const WeightedMbe& pass, int first_node, int end_node, bool shifted) {
  const MiniBuckets& buckets = pass.buckets();
  Component component{shifted ? pass.weight(first_node) : 1, operands_.size(), 0, 0};
  for (int node = first_node; node < end_node; ++node) {
    for (const int table : buckets[node].tables) {
      operands_.push_back({tables_.scope(table), tables_.scores(table).data()});
    }
  }
  component.end_of_tables = operands_.size();
  for (int node = first_node; node < end_node; ++node) {
    for (const int child : buckets[node].children) operands_.push_back(pass.message(child));
  }
  if (shifted) operands_.push_back(pass.shift(first_node));
  component.end = operands_.size();
  components_.push_back(component);

  const int domain = buckets.domain(buckets[first_node].variable());
  work_per_sample_ += 20 + 8.0 * domain;
  for (std::size_t i = component.first; i < component.end; ++i) {
    work_per_sample_ += 3.0 * operands_[i].scope.size() + domain;
  }
}

double Sampler::bytes(const TableSet& tables, bool counts_values) {
  const std::vector<int>& domains = tables.domains();
  const double values = std::accumulate(domains.begin(), domains.end(), 0.0);
  const double largest = domains.empty() ? 0 : std::ranges::max(domains);
  const double per_batch = 2.0 * sizeof(int) * domains.size() +
                           sizeof(double) * (3 * largest + (counts_values ? values : 0));
  return (Tally::kBatches + 2) * per_batch + 4.0 * sizeof(Operand) * tables.count();
}

/// Returns the logarithm of the sample's weight.
double Sampler::draw_one(Batch& batch) const {
  const std::vector<int>& domains = tables_.domains();
  batch.score = tables_.constant();
  double log_chance = 0;
  double chance = 1;
  for (int variable = 0; variable < domains.size(); ++variable) {
    const int domain = domains[variable];
    batch.sample[variable] = 0;
    const auto add_rows = [&](std::size_t first, std::size_t end, double* sums) {
      for (const Operand& term : std::span(operands_).subspan(first, end - first)) {
        const double* row = term.scores + entry_offset(term.scope, domains, batch.sample);
        for (int value = 0; value < domain; ++value) sums[value] += row[value];
      }
    };
    const std::span scores(batch.scores.data(), domain);
    std::fill_n(batch.own_scores.begin(), domain, 0);
    std::fill_n(batch.chances.begin(), domain, 0);
    for (std::size_t i = component_starts_[variable]; i < component_starts_[variable + 1]; ++i) {
      const Component& component = components_[i];
      std::ranges::fill(scores, 0);
      add_rows(component.first, component.end_of_tables, scores.data());
      for (int value = 0; value < domain; ++value) batch.own_scores[value] += scores[value];
      add_rows(component.end_of_tables, component.end, scores.data());
      if (!to_probabilities(scores, component.weight)) return kImpossible;
      for (int value = 0; value < domain; ++value) {
        batch.chances[value] += component.weight * scores[value];
      }
    }
    int drawn = 0;
    double left = batch.random.fraction();
    for (int value = 0; value < domain && left >= 0; ++value) {
      if (batch.chances[value] > 0) drawn = value;
      left -= batch.chances[value];
    }
    batch.sample[variable] = drawn;
    batch.score += batch.own_scores[drawn];
    if (batch.score == kImpossible) return kImpossible;
    chance *= batch.chances[drawn];
    if (chance < 1e-100) log_chance += std::log10(std::exchange(chance, 1));
  }
  return batch.score - log_chance - std::log10(chance);
}

void Sampler::add_one(Batch& batch) const {
  const double log_weight = draw_one(batch);
  if (!std::isfinite(log_weight)) return;
  if (batch.score > batch.best_score) {
    batch.best_score = batch.score;
    batch.best = batch.sample;
  }
  if (log_weight > batch.scale) {
    const double factor = weight_of(std::exchange(batch.scale, log_weight) - log_weight);
    batch.sum *= factor;
    batch.sum_of_squares *= factor * factor;
    for (double& count : batch.counts) count *= factor;
  }
  const double weight = weight_of(log_weight - batch.scale);
  batch.sum += weight;
  batch.sum_of_squares += weight * weight;
  for (std::size_t variable = 0; variable < tally_.marginals.size(); ++variable) {
    batch.counts[value_starts_[variable] + batch.sample[variable]] += weight;
  }
}

void Sampler::merge(const Batch& batch, int index) {
  if (batch.scale == kImpossible) return;
  const double share = tally_.add_to_batch(index, batch.scale + std::log10(batch.sum),
                                           2 * batch.scale + std::log10(batch.sum_of_squares));
  const double* count = batch.counts.data();
  for (std::vector<double>& marginal : tally_.marginals) {
    for (double& chance : marginal) chance = (1 - share) * chance + share * *count++ / batch.sum;
  }
  if (batch.best_score > best_.score) best_ = {batch.best_score, batch.best};
}

Sampler::Batch Sampler::new_batch() const {
  const std::vector<int>& domains = tables_.domains();
  const int largest = domains.empty() ? 0 : std::ranges::max(domains);
  Batch batch;
  batch.sample.resize(domains.size());
  if (counts_values_) batch.counts.resize(value_starts_.back());
  for (auto* row : {&batch.own_scores, &batch.scores, &batch.chances}) row->resize(largest);
  return batch;
}

void Sampler::draw_each(std::span<Solution> samples, const Stop& stop) {
  const auto work = static_cast<std::size_t>(samples.size() * work_per_sample_);
  kernels::for_ranges(samples.size(), work, [&](std::size_t begin, std::size_t end) {
    Batch batch = new_batch();
    for (std::size_t index = begin; index < end && !stop.requested(); ++index) {
      batch.random = Random(seed_, streams_ + index);
      samples[index].score = draw_one(batch);
      samples[index].assignment = batch.sample;
    }
  });
  stop.throw_if_requested();
  streams_ += samples.size();
}

void Sampler::draw(double count, const Stop& stop) {
  const auto each = static_cast<std::size_t>(std::max(1.0, std::ceil(count / Tally::kBatches)));
  std::vector<Batch> batches(Tally::kBatches);
  const auto work = static_cast<std::size_t>(each * Tally::kBatches * work_per_sample_);
  kernels::for_ranges(batches.size(), work, [&](std::size_t begin, std::size_t end) {
    for (std::size_t index = begin; index < end; ++index) {
      Batch batch = new_batch();
      batch.random = Random(seed_, streams_ + index);
      for (std::size_t i = 0; i < each && !stop.requested(); ++i) add_one(batch);
      batches[index] = std::move(batch);
    }
  });
  stop.throw_if_requested();
  streams_ += Tally::kBatches;
  tally_.count += static_cast<double>(each) * Tally::kBatches;
  for (int index = 0; index < Tally::kBatches; ++index) merge(batches[index], index);
}

}  // namespace costshift
