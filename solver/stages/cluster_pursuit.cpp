#include "solver/stages/cluster_pursuit.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "engine/beliefs.h"
#include "engine/cycles.h"
#include "platform/parallel.h"
#include "solver/stages/tighten.h"

namespace costshift {

namespace {

constexpr double kCopies = 6;
constexpr double kBytesPerTable = 1500;  // its pairs, their updates and their projections

void sort_by_last_variable(Problem& problem) {
  std::vector<std::size_t> starts(problem.variable_count() + 1, 0);
  for (const Table& table : problem.tables) ++starts[table.scope.back() + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Table> sorted(problem.tables.size());
  for (Table& table : problem.tables) {
    const std::size_t place = starts[table.scope.back()]++;
    sorted[place] = std::move(table);
  }
  problem.tables = std::move(sorted);
}

}  // namespace

ClusterPursuit::ClusterPursuit(Run& run, ShrinkingProblem start)
    : run_(run),
      own_(std::move(start)),
      bound_(own_.problem().sum_of_maxima()),
      temperature_(run.tuning().pursuit_temperature),
      reach_(static_cast<int>(run.tuning().pursuit_first_reach)) {}

double ClusterPursuit::bytes(const Problem& problem) {
  return kCopies * problem.bytes() + kBytesPerTable * problem.tables.size();
}

double ClusterPursuit::sweeps() const {
  return run_.tuning().pursuit_sweeps * std::sqrt(iterations_ + 1);
}

double ClusterPursuit::iteration_work() const {
  const double visits =
      std::min(reach_, 2 * own_.problem().variable_count()) * 1.0 * own_.problem().tables.size();
  return (sweeps() + run_.tuning().pursuit_set_up_sweeps) *
             run_.tuning().sweep_work(own_.problem()) +
         run_.tuning().pursuit_visit_work * visits;
}

void ClusterPursuit::add_triangles(double room) {
  const Tuning& tuning = run_.tuning();
  Problem& problem = own_.problem();
  const int most_cycles =
      1 + static_cast<int>(tuning.pursuit_cycles_per_variable * problem.variable_count());
  if (!tables_) decoded_ = decode(tables_.emplace(problem), run_.stop());
  std::vector<Scope> triangles = frustrated_triangles(
      *tables_, decoded_, {most_cycles, reach_, tuning.pursuit_most_entries}, run_.stop());
  if (triangles.size() < most_cycles / 2)
    reach_ = std::min(3 * reach_, static_cast<int>(tuning.pursuit_most_reach));
  room -= bytes(problem);
  for (Scope& triangle : triangles) {
    const auto entries = static_cast<std::size_t>(entry_count(triangle, problem.domains));
    Table table{std::move(triangle), std::vector<double>(entries, 0)};
    if ((room -= kCopies * table.bytes() + kBytesPerTable) < 0) break;
    problem.tables.push_back(std::move(table));
  }
  // Each region of a sweep is then one stretch of memory, which no other thread writes to.
  parallel_invoke({[&] { sort_by_last_variable(problem); }, [&] { tables_.reset(); }});
}

TighteningPlan ClusterPursuit::plan(double gap) const {
  TighteningPlan plan{.sweeps = static_cast<int>(sweeps()), .tuning = run_.tuning()};
  if (iterations_ == 0 || !(gap < INFINITY)) return plan;
  // What is left to gain, per table, tells how soft the maxima should be.
  plan.has_momentum = is_slow_ && !has_overshot_;
  plan.temperature = temperature_ * gap / (own_.problem().tables.size() + 1);
  return plan;
}

std::optional<double> ClusterPursuit::iterate(double room, const SweepRunner& run_sweeps,
                                              const Stop& pause) {
  const RunLog::PhaseScope phase(run_.log(), Phase::kTighten);
  if (!iteration_) {
    if (!std::exchange(has_inherited_triangles_, false)) add_triangles(room);
    const double gap = bound_ - run_.incumbent().score();
    iteration_.emplace(Iteration{iteration_work(), gap, plan(gap), TableSet(own_.problem())});
    if (pause.requested()) return std::nullopt;
  }
  Iteration& iteration = *iteration_;
  std::optional<Tightened> tightened;
  const auto sweep = [&] {
    if (!iteration.updates) iteration.updates = pair_updates(iteration.tables, run_.stop());
    tightened = tighten_tables(iteration.tables, *iteration.updates, iteration.plan,
                               own_.incumbent(), run_.monitor(), pause);
    if (!tightened->paused_at) parallel_discard(std::move(*iteration.updates));
  };
  const double work = iteration.work;
  run_sweeps(sweep, work * (1 - 1.0 * iteration.plan.sweeps_done / *iteration.plan.sweeps));
  if (tightened->paused_at) {
    iteration.plan.sweeps_done = *tightened->paused_at;
    return std::nullopt;
  }
  decoded_ = std::move(tightened->decoded);
  finish(bound_ - tightened->bound);
  return work;
}

void ClusterPursuit::finish(double gain) {
  auto [work, gap, plan, tables, updates] = *std::exchange(iteration_, std::nullopt);
  ++iterations_;
  // A bound that rises a little has only been too hot to settle, and the shifts are still a gain.
  has_overshot_ = !(gain > -gap);
  if (gain < 0) temperature_ = std::max(temperature_ / 2, run_.tuning().pursuit_temperature / 6);
  if (!has_overshot_) {
    bound_ -= gain;
    tables.copy_to(own_.problem());
    own_.prune(tables, {});
    if (own_.problem().domains == tables.domains()) tables_ = std::move(tables);
  }
  work_ += work;
  if (is_slow_) slow_iterations_.push_back({work_, bound_});
  is_slow_ = is_slow_ || !(gain >= run_.tuning().pursuit_slow_iteration * gap);
}

void ClusterPursuit::start_from(const PursuitShifts& earlier) {
  if (!earlier.shifts.try_to_add_to(own_.problem(), own_.to_model())) return;
  bound_ = own_.problem().sum_of_maxima();
  iterations_ = (earlier.stage.iterations + 1) / 2;  // it needs fewer sweeps than the last did
  reach_ = earlier.stage.reach;
  is_slow_ = has_inherited_triangles_ = true;
}

double ClusterPursuit::forecast() const {
  // No verdict falls before momentum has had its chance.
  if (slow_iterations_.size() < 2) return 0;
  const Milestone& last = slow_iterations_.back();
  const Milestone& earlier =
      slow_iterations_[slow_iterations_.size() -
                       std::min(static_cast<std::size_t>(run_.tuning().pursuit_look_back) + 1,
                                slow_iterations_.size())];
  if (!(last.bound < earlier.bound)) return INFINITY;
  return (last.work - earlier.work) * (last.bound - own_.incumbent().cutoff()) /
         (earlier.bound - last.bound);
}

}  // namespace costshift
