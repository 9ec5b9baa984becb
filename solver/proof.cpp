#include "solver/proof.h"

#include <fmt/core.h>

#include <algorithm>

#include "search/runners_up.h"

namespace costshift {
namespace {

SearchSettings search_settings(Run& run, double memory) {
  SearchSettings settings;
  settings.threads = run.threads();
  settings.memory = memory;
  if (const auto& bytes = run.options().cache_size) settings.cache_bytes = *bytes;
  settings.live_nodes = &run.nodes();
  return settings;
}

double forbidden_score(const Run& run) {
  return run.model().cost_scale().value_or(CostScale{}).forbidden_score;
}

}  // namespace

Proof::Proof(Run& run, const Guide& guide, const PseudoTree& tree, const Findings& findings,
             double memory)
    : run_(run),
      findings_(findings),
      list_memory_(run.options().solutions > 1 ? memory / 2 : 0),
      search_(guide, tree, search_settings(run, memory - list_memory_), run.stop()),
      deepening_(search_) {}

Proof::~Proof() {
  const SearchStatistics& own = search_.statistics();
  run_.record_effort(Phase::kSearch,
                     {static_cast<double>(own.nodes), static_cast<double>(own.longest_chain)});
  Statistics& all = run_.statistics();
  all.steals += own.steals;
  all.cancelled_nodes += own.cancelled_nodes;
  all.idle_seconds += own.idle_seconds;
  all.cache_hits += own.cache_hits;
  all.cache_evictions += own.cache_evictions;
}

/// A list of solutions starts from an optimum that the search itself has found, so a tie with the
/// incumbent is wanted too.
double Proof::wanted() const {
  const bool listing = run_.options().solutions > 1 && run_.has_solution();
  return listing ? run_.wanted() - (run_.model().cost_scale() ? 1 : 1e-6) : run_.wanted();
}

bool Proof::is_finished() const {
  return (run_.options().solutions == 1 && run_.is_settled()) || deepening_.is_finished(wanted());
}

void Proof::pass(double node_budget) {
  const Run::PhaseScope phase(run_, Phase::kSearch);
  if (run_.nodes_left() <= 0) run_.give_up(StopReason::kNodeLimit);
  optimum_ = deepening_.pass(wanted(), std::min(node_budget, run_.nodes_left()));
  if (optimum_) findings_.assignment(*optimum_);
  findings_.bound(deepening_.bound());
  if (!is_finished()) run_.stop().throw_if_requested();
}

void Proof::list_runners_up(const Lifting& to_model) {
  if (!optimum_ || !run_.has_solution() || run_.options().solutions == 1) return;
  const Run::PhaseScope phase(run_, Phase::kSearch);
  const double bytes_each = sizeof(Solution) + run_.model().variable_count() * sizeof(int);
  run_.replace_best(to_model.lift(*optimum_));
  RunnersUp list(search_, *optimum_, run_.stop());
  for (int count = 1; count < run_.options().solutions; ++count) {
    if (list.bytes() + 2 * count * bytes_each > list_memory_) {
      throw MemoryLimitError(fmt::format("only about {} solutions fit the memory limit", count));
    }
    const std::optional<Assignment> next = list.next(run_.nodes_left());
    if (!next && list.is_exhausted()) return;
    if (!next) run_.give_up(StopReason::kNodeLimit);
    Assignment assignment = to_model.lift(*next);
    if (run_.model().score(assignment) <= forbidden_score(run_)) return;
    run_.add_runner_up(std::move(assignment));
  }
}

}  // namespace costshift
