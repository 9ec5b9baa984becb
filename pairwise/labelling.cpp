#include "pairwise/labelling.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "pairwise/components.h"
#include "platform/parallel.h"

namespace costshift {
namespace {

/// The lists of edges, the slack, a move over all variables, and a few assignments.
double bytes_beside_messages(const PairGraph& graph, const PairwiseTuning& tuning) {
  const double offers =
      std::min<double>(tuning.moves_most_values, std::ranges::max(graph.model().domain_sizes()));
  return (100 + MaxFlow::kBytesPerNode + 2 * sizeof(Moves::Candidate) * offers) *
             graph.variable_count() +
         (32 + MaxFlow::kBytesPerEdge) * graph.edges().size();
}

/// A wavefront is as wide as about a third of the tiles along one side.
double tile_values(const PairGraph& graph, const PairwiseTuning& tuning) {
  const std::vector<int>& domains = graph.model().domain_sizes();
  const double side = 8.0 * concurrency();
  const double values = std::accumulate(domains.begin(), domains.end(), 0.0) / (side * side);
  return std::min(tuning.trws_tile_values, std::max(tuning.trws_least_tile_values, values));
}

/// Over the edges. It is the price of the least change to an assignment.
double mean_least_positive_cost(const Energy& energy) {
  std::vector<double> least;
  for (const PairCosts& pair : energy.pairs()) {
    double& own = least.emplace_back(pair.range);
    for (const double cost : pair.entries) own = cost > 0 ? std::min(own, cost) : own;
  }
  double sum = 0;
  for (const PairGraph::Edge& edge : energy.graph().edges()) sum += least[energy.pair_index(edge)];
  return sum / std::max(1.0, static_cast<double>(energy.graph().edges().size()));
}

}  // namespace

Labelling::Labelling(const Energy& energy, const PairwiseTuning& tuning, bool has_moves,
                     MemoryLedger& memory, const Monitor& monitor)
    : energy_(energy),
      tuning_(tuning),
      has_moves_(has_moves),
      monitor_(monitor),
      loan_(memory.borrow(bytes_beside_messages(energy.graph(), tuning), "working on the model")),
      incidence_(energy.graph()),
      trws_(
          make_trws(energy, incidence_, tile_values(energy.graph(), tuning), memory, monitor.stop)),
      moves_(energy, incidence_, monitor.stop),
      step_(energy.least_step()),
      margin_(tuning.moves_margin * mean_least_positive_cost(energy)),
      values_(trws_->decode()),
      cost_(energy.of(values_)) {
  monitor.log.record([&](Statistics& statistics) { statistics.table_bytes = trws_->bytes(); });
}

void Labelling::sweep(int count, const std::function<void()>& on_fusion) {
  const RunLog::PhaseScope phase(monitor_.log, Phase::kTighten);
  const Total before = bound_of_sweeps_;
  for (int left = count - 1; left >= 0; --left) {
    bound_of_sweeps_ = trws_->sweep(left < tuning_.trws_damped_sweeps ? tuning_.trws_damping : 0);
    bound_ = std::max(bound_, bound_of_sweeps_);
    monitor_.log.record_sweep(trws_->effort_per_sweep());
    if (left % static_cast<int>(tuning_.moves_fusion_interval) != 0 && !is_closed()) continue;
    take_decoded();
    on_fusion();
    if (is_closed()) break;
  }
  gain_ = static_cast<double>(bound_of_sweeps_ - before);
}

void Labelling::take_decoded() {
  Assignment decoded = trws_->decode();
  // Where a fusion cannot decide, it keeps the values of the first, which should be the better.
  if (const Total cost = energy_.of(decoded); cost < cost_) {
    values_.swap(decoded);
    cost_ = cost;
  }
  if (!has_moves_) return;
  moves_.fuse(values_, decoded);
  cost_ = energy_.of(values_);
}

void Labelling::expand() {
  if (!has_moves_) return;
  const RunLog::PhaseScope phase(monitor_.log, Phase::kLocalSearch);
  const PairGraph& graph = energy_.graph();
  const Slack slack(energy_, *trws_, values_, monitor_.stop);
  std::vector<char> is_in_doubt = slack.mark(graph, tuning_.islands_negligible * gap());
  for (int variable = 0; variable < graph.variable_count(); ++variable) {
    if (slack.margin[variable] < margin_) is_in_doubt[variable] = 1;
  }
  mark_neighbours(graph, is_in_doubt);
  const auto candidates_of = [&](std::span<const int> variables,
                                 std::vector<Moves::Candidate>& found) {
    std::vector<double> costs;
    trws_->visit_shifts(variables, [&](int variable, const Trws::Shifts& shifts) {
      shifted_costs(energy_, variable, shifts, costs);
      const double limit = costs[values_[variable]] + margin_;
      const std::size_t start = found.size();
      for (int value = 0; value < costs.size(); ++value) {
        if (costs[value] <= limit && value != values_[variable]) found.push_back({value, variable});
      }
      const std::size_t end = start + static_cast<std::size_t>(tuning_.moves_most_values);
      if (found.size() <= end) return;
      std::ranges::stable_sort(std::span(found).subspan(start), {},
                               [&](const Moves::Candidate& one) { return costs[one.value]; });
      found.resize(end);
    });
  };
  moves_.expand(values_, components_of(graph, incidence_, std::move(is_in_doubt)), candidates_of);
  cost_ = energy_.of(values_);
}

Islands::End Labelling::close_islands(double work, double most_entries,
                                      const Islands::Solver& solver) {
  const RunLog::PhaseScope phase(monitor_.log, Phase::kSearch);
  const Slack slack(energy_, *trws_, values_, monitor_.stop);
  const double gap_of_shifts = static_cast<double>(cost_ - slack.bound);
  // What stays outside must not stand in the way of a proof.
  const double negligible =
      std::min(tuning_.islands_negligible * gap_of_shifts, std::max(gap(), step_) / 4);
  std::vector<char> is_marked = slack.mark(energy_.graph(), negligible);
  mark_neighbours(energy_.graph(), is_marked);
  Islands islands(energy_, incidence_, *trws_, tuning_, solver);
  const Islands::End end = islands.close(std::move(is_marked), values_, work, most_entries);
  bound_ = std::max(bound_, slack.bound + end.gain);
  cost_ = energy_.of(values_);
  return end;
}

}  // namespace costshift
