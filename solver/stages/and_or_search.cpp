#include "solver/stages/and_or_search.h"

#include <algorithm>
#include <utility>

#include "graph/precision.h"
#include "search/and_or/m_best.h"
#include "solver/checkpointer.h"

namespace costshift {
namespace {

SearchSettings search_settings(Run& run, double memory) {
  SearchSettings settings;
  settings.threads = run.threads();
  settings.memory = memory;
  if (const auto& bytes = run.options().cache_size) settings.cache_bytes = *bytes;
  settings.live_nodes = &run.log().nodes();
  settings.poll_interval = static_cast<std::uint64_t>(run.tuning().and_or_poll_interval);
  settings.tuning = run.tuning();
  return settings;
}

/// Budgets are in this machine's work, whatever others do meanwhile.
double work_of_a_node(Run& run, const Aobb& search) {
  const Tuning& tuning = run.tuning();
  return std::max(tuning.and_or_node_work, tuning.and_or_read_work * search.reads_per_node()) /
         (run.helper_ranks() != nullptr ? run.helper_ranks()->size() : 1);
}

}  // namespace

AndOrSearch::AndOrSearch(Run& run, const MiniBucketHeuristic& heuristic, const PseudoTree& tree,
                         IncumbentView incumbent, double memory)
    : run_(run),
      incumbent_(std::move(incumbent)),
      list_memory_(run.options().solutions > 1 ? memory / 2 : 0),
      search_(heuristic, tree, search_settings(run, memory - list_memory_), run.stop()),
      node_work_(work_of_a_node(run, search_)),
      passes_(search_) {}

void AndOrSearch::share(HeuristicPlan plan, const AndOrProgress* saved) {
  Checkpointer* checkpointer = run_.checkpointer();
  if (checkpointer == nullptr && run_.helper_ranks() == nullptr) return;
  const std::uint64_t checksum = search_.checksum();
  const Knowledge nothing;
  const bool resumes = saved != nullptr && saved->checksum == checksum;
  if (resumes) {
    search_.team().make_room(saved->knowledge.entries.size());
    search_.team().learn(saved->knowledge);
    passes_.resume(saved->passes);
    earlier_work_ = saved->work;
    incumbent_.offer_bound(bound());
  }
  run_.stop().throw_if_requested();  // the cache may then have had no room for what was saved
  if (run_.helper_ranks() != nullptr) {
    participation_ =
        run_.helper_ranks()->join(search_, checksum, resumes ? saved->knowledge : nothing);
  }
  if (checkpointer == nullptr) return;
  checkpointer->follow_and_or([=, this, z = run_.log().z(), plan = std::move(plan)] {
    return AndOrProgress{
        plan,       incumbent_.to_base(), z.value_or(0),
        checksum,   passes_.state(),      search_.team().knowledge(checkpointer->most_entries()),
        work_done()};
  });
  is_followed_ = true;
}

AndOrSearch::~AndOrSearch() {
  participation_.reset();
  if (is_followed_) run_.checkpointer()->let_go_of_and_or();
  const SearchStatistics own = search_.statistics();
  run_.log().record_effort(
      Phase::kSearch, {static_cast<double>(own.nodes), static_cast<double>(own.longest_chain)});
  run_.log().record([&](Statistics& all) {
    all.steals += own.steals;
    all.cancelled_nodes += own.cancelled_nodes;
    all.idle_seconds += own.idle_seconds;
    all.cache_hits += own.cache_hits;
    all.cache_evictions += own.cache_evictions;
  });
}

/// A list of solutions starts from an optimum that the search itself has found, so a tie with the
/// incumbent counts too.
double AndOrSearch::cutoff() const {
  const bool listing = run_.options().solutions > 1 && run_.incumbent().has_solution();
  return incumbent_.cutoff() - (!listing ? 0 : run_.model().cost_scale() ? 1 : kClaimedPrecision);
}

bool AndOrSearch::is_finished() const {
  return run_.is_answered() || passes_.is_finished(cutoff());
}

AndOrSearch::Forecast AndOrSearch::forecast() const {
  return {passes_.nodes_of_next_pass(cutoff()) * node_work_,
          passes_.nodes_to_finish(cutoff()) * node_work_};
}

void AndOrSearch::advance(double work, const Team::Quota& threads) {
  const RunLog::PhaseScope phase(run_.log(), Phase::kSearch);
  if (run_.nodes_left() <= 0) run_.watchdog().give_up(StopReason::kNodeLimit);
  const HelperRanks::ActiveScope active(participation_);
  optimum_ = passes_.pass(cutoff(), std::min(work / node_work_, run_.nodes_left()), threads);
  if (optimum_) incumbent_.offer(*optimum_, passes_.bound());
  incumbent_.offer_bound(passes_.bound());
  if (!is_finished()) run_.stop().throw_if_requested();
}

bool AndOrSearch::try_to_set_aside(double memory) {
  if (participation_ || run_.options().solutions > 1 || !search_.team().try_to_fit(memory))
    return false;
  if (std::exchange(is_followed_, false)) run_.checkpointer()->let_go_of_and_or();
  return true;
}

void AndOrSearch::rank_solutions() {
  if (!optimum_ || !run_.incumbent().has_solution() || run_.options().solutions == 1) return;
  const RunLog::PhaseScope phase(run_.log(), Phase::kSearch);
  const Model& model = run_.model();
  const double bytes_each = 2 * sizeof(Solution) + model.variable_count() * sizeof(int);
  Ranking& ranking = run_.ranking();
  const HelperRanks::ActiveScope active(participation_);
  MBest list(search_, *optimum_, run_.stop());
  // The search's scores are never below the model's, and above them only by rounding.
  for (std::optional<Assignment> next = optimum_; next; next = list.next(run_.nodes_left())) {
    Assignment assignment = incumbent_.to_model(*next);
    const double score = model.score(assignment);
    if (score <= run_.incumbent().floor()) return;
    assignment.resize(model.visible_variable_count());
    ranking.add({score, std::move(assignment)});
    if (search_.heuristic().score(*next) <= ranking.cutoff() + 2 * kTotalRounding) return;
    if (list.bytes() + 2 * ranking.size() * bytes_each > list_memory_) {
      run_.watchdog().give_up(StopReason::kMemoryLimit);
    }
  }
  if (!list.is_exhausted()) run_.watchdog().give_up(StopReason::kNodeLimit);
}

}  // namespace costshift
