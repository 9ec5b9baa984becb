#include "constraints/branch_and_bound.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace costshift {
namespace {

double bytes_per_node(const ConstraintProblem& problem) {
  constexpr double kOverhead = 250;
  return kOverhead + problem.literal_count() / 8.0 +
         sizeof(float) * Lagrangian::multiplier_count(problem);
}

}  // namespace

struct LagrangianSearch::Worker {
  explicit Worker(const LagrangianSearch& search)
      : domains(search.problem_, search.watches_),
        lagrangian(search.problem_, search.tuning_, search.goal_),
        pseudocosts(search.problem_.literal_count()) {}

  /// Since the last call.
  double take_work() {
    const double all = domains.work() + lagrangian.work();
    return all - std::exchange(counted_work, all);
  }

  Domains domains;
  Lagrangian lagrangian;
  Pseudocosts pseudocosts;
  std::vector<Lagrangian::Column> columns;
  double counted_work = 0;
};

/// One call of `run`.
struct LagrangianSearch::Slice {
  double last_work, last_node;
  /// That may yet start. The mutex guards it.
  int spare_threads;
  Executor& executor;
  const Stop& stop;
};

double LagrangianSearch::bytes_per_thread(const ConstraintProblem& problem) {
  constexpr double kBytesPerLiteral = 200;
  constexpr double kBytesPerMultiplier = 200;
  double bytes = kBytesPerLiteral * problem.literal_count() + 24.0 * problem.terms.size() +
                 kBytesPerMultiplier * Lagrangian::multiplier_count(problem);
  for (const ConstraintProblem::CostTable& table : problem.tables) {
    bytes += (16.0 + 8.0 * table.scope.size()) * table.costs->size();
  }
  return bytes;
}

LagrangianSearch::LagrangianSearch(ConstraintProblem problem, const ConstraintTuning& tuning,
                                   Goal goal, double bytes)
    : problem_(std::move(problem)),
      tuning_(tuning),
      goal_(std::move(goal)),
      watches_(problem_),
      highest_cost_(problem_.highest_cost() * (problem_.has_whole_costs ? 1 : 1 + 1e-9)),
      most_threads_(static_cast<int>(std::clamp(bytes / 2 / bytes_per_thread(problem_), 1.0, 1e6))),
      root_iterations_left_(tuning.lagrangian_root_iterations),
      open_(static_cast<std::size_t>(std::min(1e12, bytes / 4 / bytes_per_node(problem_)))) {}

LagrangianSearch::~LagrangianSearch() = default;

double LagrangianSearch::bound() const {
  const std::lock_guard lock(mutex_);
  if (root_.domains.empty()) return 0;
  const double least = rounded_up(std::max(open_.lowest_bound(), root_bound_));
  return least > most_cost() ? INFINITY : least;
}

LagrangianSearch::Progress LagrangianSearch::progress() const {
  const std::lock_guard lock(mutex_);
  Progress progress{root_.domains, root_.multipliers, work_, {}, {}, {}};
  for (const auto& [bound, state, path] : open_.cover()) {
    progress.bounds.push_back(bound);
    progress.domains.push_back(state->domains);
    progress.branches.push_back(path ? 2 * path->branch.literal + (path->branch.is_taken ? 1 : 0)
                                     : -1);
  }
  return progress;
}

void LagrangianSearch::resume(Progress progress) {
  if (progress.bounds.empty() || progress.root_domains.size() != problem_.literal_count() / 64 + 1)
    return;
  const std::lock_guard lock(mutex_);
  root_ = {std::move(progress.root_domains), std::move(progress.root_multipliers)};
  // How many cliques there are depends on the work that was allowed. Any multipliers will do.
  root_.multipliers.resize(Lagrangian::multiplier_count(problem_));
  root_iterations_left_ = 0;
  work_ = progress.work;
  for (std::size_t node = 0; node < progress.bounds.size(); ++node) {
    const int branch = progress.branches[node];
    open_.add({progress.bounds[node],
               std::make_shared<const NodeState>(NodeState{std::move(progress.domains[node]), {}}),
               branch < 0
                   ? nullptr
                   : std::make_shared<BranchPath>(Branch{branch / 2, branch % 2 == 1}, nullptr)});
  }
}

std::unique_ptr<LagrangianSearch::Worker> LagrangianSearch::take_worker() {
  if (idle_workers_.empty()) return std::make_unique<Worker>(*this);
  std::unique_ptr<Worker> worker = std::move(idle_workers_.back());
  idle_workers_.pop_back();
  return worker;
}

double LagrangianSearch::tighten(Worker& worker, Lagrangian::Multipliers& multipliers,
                                 double iterations, bool is_root, const Stop& stop) {
  double bound = 0;
  for (bool is_worth_bounding = true; worker.domains.propagate(stop);) {
    const bool can_branch =
        std::ranges::any_of(worker.columns, [&](const Lagrangian::Column& column) {
          return worker.domains.size(problem_.variable_of[column.literal]) > 1;
        });
    if (!is_worth_bounding && can_branch) return bound;
    worker.lagrangian.restrict_to(worker.domains, multipliers);
    const double own =
        worker.lagrangian.raise(most_cost(), static_cast<int>(iterations), is_root, stop);
    worker.columns = worker.lagrangian.columns();
    // With no column left, the Lagrangian has offered the only assignment.
    const double gap = most_cost() - own;
    if (gap < 0 || worker.columns.empty()) break;
    bound = std::max(bound, own);
    worker.lagrangian.store(multipliers);
    int removed = 0;
    for (const Lagrangian::Column& column : worker.columns) {
      if (column.reduced_cost <= gap) continue;
      worker.domains.remove(column.literal);
      ++removed;
    }
    fixed_values_ += removed;
    is_worth_bounding = removed > tuning_.lagrangian_refixing * worker.columns.size();
  }
  return INFINITY;
}

void LagrangianSearch::tighten_root(double iterations, const Stop& stop) {
  root_most_cost_ = most_cost();
  const std::lock_guard lock(mutex_);
  const bool is_first = root_.domains.empty();
  std::unique_ptr<Worker> worker = take_worker();
  if (is_first) {
    root_.multipliers.assign(Lagrangian::multiplier_count(problem_), 0);
    worker->domains.check_everything();
  } else {
    worker->domains.restore(root_.domains);
  }
  root_bound_ = std::max(root_bound_, tighten(*worker, root_.multipliers, iterations, true, stop));
  root_.domains = worker->domains.bits();
  root_iterations_left_ -= iterations;
  const double work = tuning_.lagrangian_term_work * worker->take_work();
  work_ += work;
  next_root_work_ = work_ + 4 * work;
  if (root_bound_ == INFINITY) return open_.clear();
  std::size_t kept = 0;
  for (ConstraintProblem::Row& row : problem_.rows) {
    const auto terms = problem_.terms_of(row);
    row.begin = kept;
    for (const ConstraintProblem::Term term : terms) {
      if (worker->domains.has(term.literal)) problem_.terms[kept++] = term;
    }
    row.end = kept;
  }
  problem_.terms.resize(kept);
  if (is_first)
    open_.add({0, std::make_shared<const NodeState>(NodeState{root_.domains, {}}), nullptr});
  idle_workers_.push_back(std::move(worker));
}

std::shared_ptr<const NodeState> LagrangianSearch::bound_node(OpenNode& node,
                                                              const NodeState* parent,
                                                              Worker& worker, const Stop& stop) {
  const double before = std::max(node.bound, root_bound_);
  const double gap = most_cost() - before;
  if (gap < 0) return nullptr;
  ++nodes_;
  const NodeState& start = parent != nullptr ? *parent : *node.state;
  Domains& domains = worker.domains;
  domains.restore(start.domains);
  domains.keep_only(root_.domains);
  for (const BranchPath* path = node.path.get(); path != nullptr;
       path = parent != nullptr ? nullptr : path->before.get()) {
    path->branch.is_taken ? domains.assign(path->branch.literal)
                          : domains.remove(path->branch.literal);
  }
  NodeState state{{}, (start.multipliers.empty() ? root_ : start).multipliers};
  node.bound = std::max(
      before, tighten(worker, state.multipliers, tuning_.lagrangian_iterations, false, stop));
  work_ += tuning_.lagrangian_term_work * worker.take_work();
  if (node.path) {
    worker.pseudocosts.record(node.path->branch,
                              node.bound - before > gap ? 1 : (node.bound - before) / (gap + 1e-9));
  }
  if (node.bound == INFINITY) return nullptr;
  state.domains = domains.bits();
  return std::make_shared<const NodeState>(std::move(state));
}

bool LagrangianSearch::may_go_on(const Slice& slice) const {
  return work_ < slice.last_work && static_cast<double>(nodes_) < slice.last_node &&
         !slice.stop.requested();
}

void LagrangianSearch::dive(OpenNode node, Worker& worker, Slice& slice,
                            std::unique_lock<std::mutex>& lock) {
  for (std::shared_ptr<const NodeState> state;;) {
    if (slice.spare_threads > 0 && !open_.empty()) {
      --slice.spare_threads;
      slice.executor.spawn([this, &slice] { work_until_done(slice); });
    }
    lock.unlock();
    try {
      state = bound_node(node, state.get(), worker, slice.stop);
    } catch (const Interrupted&) {
      lock.lock();
      break;
    }
    const Branch branch =
        state ? worker.pseudocosts.choose(worker.columns, problem_, worker.domains) : Branch();
    lock.lock();
    if (!state) return;
    if (open_.has_room()) node = {node.bound, state, nullptr};
    open_.add({node.bound, node.state, std::make_shared<BranchPath>(branch.other(), node.path)});
    node.path = std::make_shared<BranchPath>(branch, std::move(node.path));
    const double lowest = std::min(node.bound, open_.lowest_bound_with_room());
    const bool is_behind = node.bound - lowest > tuning_.lagrangian_dive * (most_cost() - lowest);
    if (!may_go_on(slice) || (is_behind && open_.has_room())) break;
  }
  open_.add(std::move(node));
}

void LagrangianSearch::work_until_done(Slice& slice) {
  std::unique_lock lock(mutex_);
  std::unique_ptr<Worker> worker = take_worker();
  while (may_go_on(slice) && !open_.empty()) dive(open_.take(), *worker, slice, lock);
  idle_workers_.push_back(std::move(worker));
  ++slice.spare_threads;
}

void LagrangianSearch::run(double work, double nodes, int threads, Executor& executor,
                           const Stop& stop) {
  Slice slice{work_ + work, static_cast<double>(nodes_) + nodes,
              std::min(threads, most_threads_) - 1, executor, stop};
  const bool has_lower_goal = most_cost() < root_most_cost_ && work_ >= next_root_work_;
  if (root_bound_ < INFINITY && (root_iterations_left_ > 0 || has_lower_goal)) {
    const double affordable = work / (tuning_.lagrangian_term_work * (1 + problem_.size()));
    tighten_root(std::min(std::max(affordable, tuning_.lagrangian_iterations / 3),
                          tuning_.lagrangian_root_iterations),
                 stop);
  }
  if (root_iterations_left_ <= 0) executor.run_and_wait([&] { work_until_done(slice); });
}

}  // namespace costshift
