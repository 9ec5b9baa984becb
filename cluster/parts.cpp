#include "cluster/parts.h"

#include <algorithm>
#include <cmath>

namespace costshift::cluster {

LocalSearchPart::LocalSearchPart(const Part& part, LocalSearchJob job)
    : Part(part),
      problem_(std::move(job.problem)),
      climbers_(std::min(job.climbers, place().threads)),
      memory_(place().memory.borrow(problem_.entries() * sizeof(double) +
                                        climbers_ * LocalSearch::bytes_per_climber(problem_),
                                    "local search")),
      search_(problem_, climbers_, place().seed) {}

void LocalSearchPart::step() {
  constexpr double kWorkPerStep = 3e6;
  if (incumbent_ && search_.offer(*std::exchange(incumbent_, {}))) report_best();
  const double work = std::min(work_left_, kWorkPerStep * climbers_);
  work_left_ -= work;
  search_.improve(work, stop(), [this] { report_best(); });
}

void LocalSearchPart::report_best() {
  const double score = search_.best_score();
  if (score == kImpossible || score < place().mailbox.cutoff()) return;
  place().post.send(kFirstRank, {job(), AssignmentFound{search_.best(), score}});
}

AndOrPart::AndOrPart(const Part& part, const HeuristicPlan& plan)
    : Part(part),
      tree_(plan.tree),
      heuristic_(
          plan.compile(place().memory.room() - plan.tables->bytes(), place().threads, stop())),
      heuristic_memory_(place().memory.borrow(heuristic_.bytes(), "the heuristic")) {}

AndOrPart::~AndOrPart() {
  place().post.detach(job());
}

bool AndOrPart::begin(const SearchBegins& start) {
  const double bytes = std::min(start.memory * place().memory_scale, place().memory.room());
  search_memory_ = place().memory.borrow(bytes, "the search");
  search_.emplace(heuristic_, tree_,
                  SearchSettings{.threads = place().threads,
                                 .memory = bytes,
                                 .cache_bytes = start.cache_bytes,
                                 .poll_interval = start.poll_interval,
                                 .keeps_journal = start.keeps_journal},
                  stop());
  if (search_->checksum() != start.checksum) return false;
  Team& team = search_->team();
  team.make_room(start.known.entries.size());
  team.learn(start.known);
  exchange_.emplace(place().post, job(), team, [this] { place().mailbox.wake(); });
  place().post.attach(job(), *exchange_);
  return true;
}

void AndOrPart::ask() {
  if (search_->team().has_room_for_errand()) exchange_->ask_for_work();
}

DynamicPart::DynamicPart(const Part& part, const DynamicJob& job)
    : Part(part), search_(job.problem, settings_for(job), stop()) {}

HbfsSettings DynamicPart::settings_for(const DynamicJob& job) {
  const double bytes = job.memory * place().memory_scale;
  memory_ = place().memory.borrow(Network::bytes(job.problem) + bytes, "the dynamic search");
  return {.cutoff = [this] { return place().mailbox.cutoff(); },
          .on_solution =
              [this](const Assignment& found, double score) {
                place().post.send(kFirstRank, {Part::job(), AssignmentFound{found, score}});
              },
          .has_costs = job.has_costs,
          .memory = bytes};
}

void DynamicPart::ask() {
  is_asking_ = true;
  place().post.ask(kFirstRank, {job(), LeaseWanted{appetite_}});
}

void DynamicPart::work(const LeaseGiven& given) {
  constexpr double kWorkPerLease = 4e7;
  constexpr double kWorkPerScarceLease = 2e6;
  is_asking_ = false;
  if (!given.lease) return;
  const Hbfs::Lease& lease = *given.lease;
  const std::uint64_t nodes_before = search_.nodes();
  search_.take_on(lease.open);
  const int threads = place().threads;
  search_.run((lease.is_scarce ? kWorkPerScarceLease : kWorkPerLease) * threads, INFINITY, threads,
              stop());
  const std::size_t had = lease.open.parts.size();
  appetite_ = search_.is_exhausted() ? 2 * had : std::max<std::size_t>(threads, had - had / 4);
  place().post.send(kFirstRank, {job(), LeaseReturned{lease.number, search_.nodes() - nodes_before,
                                                      search_.hand_over()}});
}

}  // namespace costshift::cluster
