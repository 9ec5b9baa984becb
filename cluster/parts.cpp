#include "cluster/parts.h"

#include <algorithm>
#include <cmath>

namespace costshift::cluster {

LocalSearchPart::LocalSearchPart(const Part& part, LocalSearchJob job)
    : Part(part),
      problem_(std::move(job.problem)),
      workers_(std::min(job.workers, context().threads)),
      memory_(context().memory.borrow(
          problem_.entries() * sizeof(double) + workers_ * LocalSearch::bytes_per_worker(problem_),
          "local search")),
      search_(problem_, workers_, context().seed) {}

void LocalSearchPart::step() {
  constexpr double kWorkPerStep = 3e6;
  if (incumbent_ && search_.offer(*std::exchange(incumbent_, {}))) report_best();
  const double work = std::min(work_left_, kWorkPerStep * workers_);
  work_left_ -= work;
  search_.improve(work, stop(), [this] { report_best(); });
}

void LocalSearchPart::report_best() {
  const double score = search_.best_score();
  if (score == kImpossible || score < context().mailbox.cutoff()) return;
  context().communicator.send(kFirstRank, {job(), AssignmentFound{search_.best(), score}});
}

AndOrPart::AndOrPart(const Part& part, const HeuristicPlan& plan)
    : Part(part),
      tree_(plan.tree),
      heuristic_(
          plan.compile(context().memory.room() - plan.tables->bytes(), context().threads, stop())),
      heuristic_memory_(context().memory.borrow(heuristic_.bytes(), "the heuristic")) {}

AndOrPart::~AndOrPart() {
  context().communicator.detach(job());
}

bool AndOrPart::begin(const SearchBegins& start) {
  const double bytes = std::min(start.memory * context().memory_scale, context().memory.room());
  search_memory_ = context().memory.borrow(bytes, "the search");
  search_.emplace(heuristic_, tree_,
                  SearchSettings{.threads = context().threads,
                                 .memory = bytes,
                                 .cache_bytes = start.cache_bytes,
                                 .poll_interval = start.poll_interval},
                  stop());
  if (search_->checksum() != start.checksum) return false;
  Team& team = search_->team();
  team.make_room(start.known.entries.size());
  team.learn(start.known);
  exchange_.emplace(context().communicator, job(), team, [this] { context().mailbox.wake(); });
  context().communicator.attach(job(), *exchange_);
  return true;
}

void AndOrPart::ask() {
  if (search_->team().has_room_for_task()) exchange_->ask_for_work();
}

DynamicPart::DynamicPart(const Part& part, const DynamicJob& job)
    : Part(part), search_(job.problem, settings_for(job), stop()) {}

HbfsSettings DynamicPart::settings_for(const DynamicJob& job) {
  const double bytes = job.memory * context().memory_scale;
  memory_ = context().memory.borrow(Network::bytes(job.problem) + bytes, "the dynamic search");
  return {
      .cutoff = [this] { return context().mailbox.cutoff(); },
      .on_solution =
          [this](const Assignment& found, double score) {
            context().communicator.send(kFirstRank, {Part::job(), AssignmentFound{found, score}});
          },
      .has_costs = job.has_costs,
      .memory = bytes};
}

void DynamicPart::ask() {
  is_asking_ = true;
  context().communicator.ask(kFirstRank, {job(), LeaseWanted{lease_size_}});
}

void DynamicPart::work(const LeaseGiven& given) {
  constexpr double kWorkPerLease = 4e7;
  constexpr double kWorkPerScarceLease = 2e6;
  is_asking_ = false;
  if (!given.lease) return;
  const Hbfs::Lease& lease = *given.lease;
  const std::uint64_t nodes_before = search_.nodes();
  search_.take_on(lease.open);
  const int threads = context().threads;
  search_.run((lease.is_scarce ? kWorkPerScarceLease : kWorkPerLease) * threads, INFINITY, threads,
              stop());
  const std::size_t had = lease.open.parts.size();
  lease_size_ = search_.is_exhausted() ? 2 * had : std::max<std::size_t>(threads, had - had / 4);
  context().communicator.send(
      kFirstRank,
      {job(), LeaseReturned{lease.number, search_.nodes() - nodes_before, search_.hand_over()}});
}

}  // namespace costshift::cluster
