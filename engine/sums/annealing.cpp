#include "engine/sums/annealing.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "graph/holders.h"
#include "graph/random.h"
#include "platform/parallel.h"

namespace costshift {
namespace {

using kernels::kChains;
static_assert(kChains == Tally::kBatches);
using PerChain = std::array<double, kChains>;

constexpr double kBitsPerDigit = std::numbers::ln10 / std::numbers::ln2;

/// The chains need finite scores that single precision can add. A sample's weight makes up for the
/// difference, and so is zero where the table is.
std::vector<float> finite_bits(const Table& table) {
  constexpr double kDeepest = 100, kDepthOfZero = 6;
  const double peak = std::ranges::max(table.scores);
  const double floor = std::max(lowest_possible(table.scores) - peak, -kDeepest);
  std::vector<float> bits;
  for (const double score : table.scores) {
    const double finite =
        score == kImpossible ? floor - kDepthOfZero : std::max(score - peak, floor);
    bits.push_back(static_cast<float>(kBitsPerDigit * finite));
  }
  return bits;
}

/// By a greedy colouring. A draw that does not read the last one need not wait for it.
std::vector<int> sweep_order(const Problem& problem, const Holders& holders) {
  std::vector<int> colours(holders.size());
  std::vector<int> taken_for(holders.size() + 1, -1);
  for (int variable = 0; variable < problem.variable_count(); ++variable) {
    for (const int table : holders[variable]) {
      for (const int other : problem.tables[table].scope) {
        if (other < variable) taken_for[colours[other]] = variable;
      }
    }
    while (taken_for[colours[variable]] == variable) ++colours[variable];
  }
  std::vector<int> order(holders.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int variable) { return colours[variable]; });
  return order;
}

double variance_of(const PerChain& numbers) {
  const double mean = std::accumulate(numbers.begin(), numbers.end(), 0.0) / kChains;
  double squares = 0;
  for (const double number : numbers) squares += (number - mean) * (number - mean);
  return squares / (kChains - 1);
}

}  // namespace

struct Annealing::Group {
  kernels::GibbsChains chains;
  /// Of each chain, in bits: its finite score, and the sum of its sweeps' gains, each times the
  /// factor that the scores then had. Summed by parts, its log weight is its score less that heat.
  PerChain scores{}, heats{};
  std::vector<double> frictions;
  std::array<Solution, kChains> ends;
  std::array<Marginals, kChains> frequencies;
};

bool Annealing::suits(const Problem& problem) {
  constexpr std::size_t kMostEntries = 1 << 24;
  return std::ranges::all_of(
      problem.tables, [](const Table& table) { return table.scores.size() <= kMostEntries; });
}

double Annealing::bytes(const Problem& problem, bool counts_values, int groups) {
  double bytes = 0;
  for (const Table& table : problem.tables) {
    bytes += 8.0 * table.scores.size() + 16.0 * table.scope.size() * (table.scope.size() + 2);
  }
  for (const int domain : problem.domains) {
    bytes += 1.0 * groups * kChains * (counts_values ? 48 + 16.0 * domain : 8 + 8.0 * domain);
  }
  return bytes;
}

Annealing::Annealing(const Problem& problem, bool counts_values, std::uint64_t seed,
                     const Stop& stop)
    : problem_(problem), counts_values_(counts_values), seed_(seed) {
  plan_sweeps(stop);
  // The stages are even on a logarithmic scale, from where the largest score hardly matters.
  constexpr int kStages = 64;
  constexpr double kFirstBits = 0.05;
  double deepest = 1;
  for (const float entry : plan_.entries) deepest = std::max<double>(deepest, -entry);
  for (int stage = 0; stage < kStages; ++stage) {
    const double end = std::pow(kFirstBits / deepest, 1 - stage / (kStages - 1.0));
    stages_.push_back({end, 1});
  }
}

void Annealing::plan_sweeps(const Stop& stop) {
  std::vector<std::size_t> starts;
  for (const Table& table : problem_.tables) {
    stop.throw_if_requested();
    starts.push_back(plan_.entries.size());
    const std::vector<float> bits = finite_bits(table);
    plan_.entries.insert(plan_.entries.end(), bits.begin(), bits.end());
    mean_depth_ -= std::ranges::min(bits) / static_cast<double>(problem_.tables.size());
  }
  const auto size_of = [](const auto& list) { return static_cast<std::uint32_t>(list.size()); };
  const Holders holders(problem_);
  for (const int variable : sweep_order(problem_, holders)) {
    stop.throw_if_requested();
    const int domain = problem_.domains[variable];
    const auto is_linear = [&](int table) {
      return domain == 2 && problem_.tables[table].scores.size() <= 4;
    };
    double bias = 0;
    for (const int table : holders[variable]) {
      if (!is_linear(table)) continue;
      const Scope& scope = problem_.tables[table].scope;
      const float* bits = &plan_.entries[starts[table]];
      const bool is_last = variable == scope.back();
      bias += bits[is_last ? 1 : 2] - bits[0];
      if (scope.size() == 1) continue;
      plan_.terms.push_back({scope[is_last ? 0 : 1], (bits[3] - bits[2]) - (bits[1] - bits[0])});
    }
    const std::uint32_t end_of_terms = size_of(plan_.terms);
    for (const int table : holders[variable]) {
      if (is_linear(table)) continue;
      auto stride = static_cast<int>(problem_.tables[table].scores.size());
      int own_stride = 0;
      for (const int other : problem_.tables[table].scope) {
        stride /= problem_.domains[other];
        if (other == variable) own_stride = stride;
        if (other != variable) plan_.terms.push_back({other, static_cast<float>(stride)});
      }
      plan_.lookups.push_back({starts[table], own_stride, size_of(plan_.terms)});
      sweep_work_ += 10 + 22.0 * domain;
    }
    plan_.updates.push_back(
        {variable, domain, static_cast<float>(bias), end_of_terms, size_of(plan_.lookups)});
    sweep_work_ += domain == 2 ? 18 : 18.0 * domain;
  }
  sweep_work_ += 50 + 1.5 * plan_.terms.size();
}

/// Eager flips mix faster, except while nearly all succeed, and so leave the neighbours as they
/// were.
float Annealing::reluctance_at(double beta) const {
  constexpr double kLeast = 0.12, kScale = 1.5;
  return static_cast<float>(std::max(kLeast, 1 / (1 + std::pow(kScale * beta * mean_depth_, 2))));
}

double Annealing::finite_score(const Assignment& assignment) const {
  double bits = 0;
  const float* entries = plan_.entries.data();
  for (const Table& table : problem_.tables) {
    bits += entries[entry_offset(table.scope, problem_.domains, assignment)];
    entries += table.scores.size();
  }
  return bits;
}

void Annealing::anneal(Group& group, const std::vector<std::int64_t>& sweeps,
                       const Stop& stop) const {
  double start = 0;
  for (std::size_t stage = 0; stage < stages_.size(); ++stage) {
    const double end = stages_[stage].end;
    PerChain summed_scores{};
    for (std::int64_t sweep = 1; sweep <= sweeps[stage]; ++sweep) {
      stop.throw_if_requested();
      const auto beta = static_cast<float>(std::lerp(start, end, 1.0 * sweep / sweeps[stage]));
      const kernels::ChainValues gains =
          kernels::gibbs_sweep(plan_, beta, reluctance_at(beta), group.chains);
      for (std::size_t chain = 0; chain < kChains; ++chain) {
        group.scores[chain] += gains[chain];
        group.heats[chain] += 1.0 * beta * gains[chain];
        summed_scores[chain] += group.scores[chain];
      }
    }
    group.frictions.push_back(std::pow(end - start, 2) * variance_of(summed_scores) /
                              sweeps[stage]);
    start = end;
  }
}

/// Further sweeps keep a chain's distribution, and so its weight.
void Annealing::count_values(Group& group, double sweeps, const Stop& stop) const {
  constexpr double kShareOfSweeps = 0.1, kMostLooks = 64;
  const double looks = std::ceil(std::min(kMostLooks, kShareOfSweeps * kShareOfSweeps * sweeps));
  for (Marginals& frequencies : group.frequencies) {
    for (const int domain : problem_.domains) frequencies.emplace_back(domain);
  }
  for (int look = 0; look < looks; ++look) {
    for (int sweep = 0; sweep < kShareOfSweeps * sweeps / looks && look > 0; ++sweep) {
      stop.throw_if_requested();
      kernels::gibbs_sweep(plan_, 1, reluctance_at(1), group.chains);
    }
    for (std::size_t chain = 0; chain < kChains; ++chain) {
      for (int variable = 0; variable < problem_.variable_count(); ++variable) {
        const auto value = static_cast<int>(group.chains.values[variable][chain]);
        group.frequencies[chain][variable][value] += 1 / looks;
      }
    }
  }
}

double Annealing::draw(int groups, double sweeps, Tally& tally, const Stop& stop) {
  // The variance is least where each stage has sweeps in proportion to the root of its friction.
  double total = 0;
  for (const Stage& stage : stages_) total += std::sqrt(stage.friction);
  std::vector<std::int64_t> of_stages;
  for (const Stage& stage : stages_) {
    const double share = total > 0 ? std::sqrt(stage.friction) / total : 0;
    of_stages.push_back(1 + std::llround(sweeps * share));
  }

  std::vector<Group> all(groups);
  parallel_for(groups, [&](int index) {
    Group& group = all[index];
    Random random(seed_, groups_ + index);
    for (auto& words : group.chains.random) {
      for (std::uint32_t& word : words) word = static_cast<std::uint32_t>(random.next());
    }
    for (const int domain : problem_.domains) {
      for (float& value : group.chains.values.emplace_back())
        value = static_cast<float>(random.below(domain));
      group.chains.scratch.resize(std::max<std::size_t>(group.chains.scratch.size(), 2UL * domain));
    }
    const auto assignment_of = [&](std::size_t chain) {
      Assignment assignment;
      for (const auto& values : group.chains.values)
        assignment.push_back(static_cast<int>(values[chain]));
      return assignment;
    };
    for (std::size_t chain = 0; chain < kChains; ++chain) {
      group.scores[chain] = finite_score(assignment_of(chain));
    }
    anneal(group, of_stages, stop);
    for (std::size_t chain = 0; chain < kChains; ++chain) {
      Assignment end = assignment_of(chain);
      group.ends[chain] = {problem_.score(end), std::move(end)};
    }
    if (counts_values_) count_values(group, sweeps, stop);
  });
  groups_ += groups;

  double uniform = 0;
  for (const int domain : problem_.domains) uniform += std::log10(domain);
  double variance = 0;
  for (Group& group : all) {
    PerChain finite_weights{};
    for (std::size_t chain = 0; chain < kChains; ++chain) {
      tally.add(uniform + group.ends[chain].score - group.heats[chain] / kBitsPerDigit,
                group.frequencies[chain]);
      finite_weights[chain] = std::numbers::ln2 * (group.scores[chain] - group.heats[chain]);
      if (group.ends[chain].score > best_.score) best_ = std::move(group.ends[chain]);
    }
    variance += variance_of(finite_weights) / groups;
    for (std::size_t stage = 0; stage < stages_.size(); ++stage) {
      double& friction = stages_[stage].friction;
      friction = groups_ == groups ? group.frictions[stage]
                                   : std::midpoint(friction, group.frictions[stage]);
    }
  }
  return variance;
}

}  // namespace costshift
