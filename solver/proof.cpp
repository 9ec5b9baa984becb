#include "solver/proof.h"

#include <fmt/core.h>

#include <algorithm>

#include "search/and_or/m_best.h"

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

Proof::Proof(Run& run, const MiniBucketHeuristic& heuristic, const PseudoTree& tree,
             const IncumbentView& incumbent, double memory)
    : run_(run),
      incumbent_(incumbent),
      list_memory_(run.options().solutions > 1 ? memory / 2 : 0),
      search_(heuristic, tree, search_settings(run, memory - list_memory_), run.stop()),
      passes_(search_) {}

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
/// incumbent is cutoff too.
double Proof::cutoff() const {
  const bool listing = run_.options().solutions > 1 && run_.has_solution();
  return listing ? run_.cutoff() - (run_.model().cost_scale() ? 1 : 1e-6) : run_.cutoff();
}

bool Proof::is_finished() const {
  return (run_.options().solutions == 1 && run_.is_settled()) || passes_.is_finished(cutoff());
}

void Proof::pass(double node_budget) {
  const Run::PhaseScope phase(run_, Phase::kSearch);
  if (run_.nodes_left() <= 0) run_.give_up(StopReason::kNodeLimit);
  optimum_ = passes_.pass(cutoff(), std::min(node_budget, run_.nodes_left()));
  if (optimum_) incumbent_.assignment(*optimum_);
  incumbent_.bound(passes_.bound());
  if (!is_finished()) run_.stop().throw_if_requested();
}

void Proof::list_runners_up(const Postsolve& to_model) {
  if (!optimum_ || !run_.has_solution() || run_.options().solutions == 1) return;
  const Run::PhaseScope phase(run_, Phase::kSearch);
  const double bytes_each = sizeof(Solution) + run_.model().variable_count() * sizeof(int);
  run_.replace_best(to_model.restore(*optimum_));
  MBest list(search_, *optimum_, run_.stop());
  for (int count = 1; count < run_.options().solutions; ++count) {
    if (list.bytes() + 2 * count * bytes_each > list_memory_) {
      throw MemoryLimitError(fmt::format("only about {} solutions fit the memory limit", count));
    }
    const std::optional<Assignment> next = list.next(run_.nodes_left());
    if (!next && list.is_exhausted()) return;
    if (!next) run_.give_up(StopReason::kNodeLimit);
    Assignment assignment = to_model.restore(*next);
    if (run_.model().score(assignment) <= forbidden_score(run_)) return;
    run_.add_runner_up(std::move(assignment));
  }
}

}  // namespace costshift
