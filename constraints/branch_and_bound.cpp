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
      most_open_(static_cast<std::size_t>(std::min(1e12, bytes / 4 / bytes_per_node(problem_)))) {}

LagrangianSearch::~LagrangianSearch() = default;

double LagrangianSearch::bound() const {
  const std::lock_guard lock(mutex_);
  if (opened_ == 0) return root_bound_;
  double least = open_.empty() ? INFINITY : open_.begin()->bound;
  for (const Node& node : overflow_) least = std::min(least, node.bound);
  least = rounded_up(std::max(least, root_bound_));
  return least > most_cost() ? INFINITY : least;
}

LagrangianSearch::Progress LagrangianSearch::progress() const {
  const std::lock_guard lock(mutex_);
  Progress progress{root_.domains, root_.multipliers, work_, {}, {}, {}};
  const auto add = [&](const Node& node) {
    progress.bounds.push_back(node.bound);
    progress.domains.push_back(node.parent->domains);
    progress.branches.push_back(2 * node.branch.literal + (node.branch.is_taken ? 1 : 0));
  };
  std::ranges::for_each(open_, add);
  std::ranges::for_each(overflow_, add);
  return progress;
}

void LagrangianSearch::resume(Progress progress) {
  if (progress.bounds.empty() || progress.root_domains.size() != problem_.literal_count() / 64 + 1)
    return;
  const std::lock_guard lock(mutex_);
  root_ = {std::move(progress.root_domains), std::move(progress.root_multipliers)};
  // How many cliques there are depends on the work that was allowed. Any multipliers will do.
  root_.multipliers.resize(Lagrangian::multiplier_count(problem_));
  work_ = progress.work;
  for (std::size_t node = 0; node < progress.bounds.size(); ++node) {
    const int branch = progress.branches[node];
    open({progress.bounds[node],
          0,
          std::make_shared<const State>(State{std::move(progress.domains[node]), {}}),
          {branch >> 1, (branch & 1) == 1}});
  }
}

void LagrangianSearch::open(Node node) {
  node.number = ++opened_;
  if (open_.size() < most_open_) {
    open_.insert(std::move(node));
  } else {
    overflow_.push_back(std::move(node));
  }
}

bool LagrangianSearch::take_open(Node& node) {
  if (!overflow_.empty()) {
    node = std::move(overflow_.back());
    overflow_.pop_back();
    return true;
  }
  if (open_.empty()) return false;
  node = std::move(open_.extract(open_.begin()).value());
  return true;
}

std::unique_ptr<LagrangianSearch::Worker> LagrangianSearch::take_worker() {
  if (idle_workers_.empty()) return std::make_unique<Worker>(*this);
  std::unique_ptr<Worker> worker = std::move(idle_workers_.back());
  idle_workers_.pop_back();
  return worker;
}

double LagrangianSearch::tighten(Worker& worker, Lagrangian::Multipliers& multipliers, bool is_root,
                                 const Stop& stop) {
  const double iterations =
      is_root ? tuning_.lagrangian_root_iterations : tuning_.lagrangian_iterations;
  double bound = 0;
  for (bool is_worth_bounding = true; worker.domains.propagate();) {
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

void LagrangianSearch::tighten_root(const Stop& stop) {
  root_most_cost_ = most_cost();
  const std::lock_guard lock(mutex_);
  std::unique_ptr<Worker> worker = take_worker();
  if (opened_ == 0) {
    root_.multipliers.assign(Lagrangian::multiplier_count(problem_), 0);
    worker->domains.check_everything();
  } else {
    worker->domains.restore(root_.domains);
  }
  root_bound_ = std::max(root_bound_, tighten(*worker, root_.multipliers, true, stop));
  root_.domains = worker->domains.bits();
  const double work = tuning_.lagrangian_term_work * worker->take_work();
  work_ += work;
  next_root_work_ = work_ + 4 * work;
  if (root_bound_ == INFINITY) {
    open_.clear();
    overflow_.clear();
    return;
  }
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
  if (opened_ == 0) open({root_bound_, 0, std::make_shared<const State>(root_), {}});
  idle_workers_.push_back(std::move(worker));
}

std::optional<Branch> LagrangianSearch::expand(Node& node, Worker& worker, const Stop& stop) {
  const double gap = most_cost() - node.bound;
  if (gap < 0) return std::nullopt;
  ++nodes_;
  Domains& domains = worker.domains;
  domains.restore(node.parent->domains);
  domains.keep_only(root_.domains);
  if (node.branch.literal >= 0) {
    node.branch.is_taken ? domains.assign(node.branch.literal)
                         : domains.remove(node.branch.literal);
  }
  State state{{}, (node.parent->multipliers.empty() ? root_ : *node.parent).multipliers};
  const double bound = std::max(node.bound, tighten(worker, state.multipliers, false, stop));
  work_ += tuning_.lagrangian_term_work * worker.take_work();
  if (node.branch.literal >= 0) {
    worker.pseudocosts.record(node.branch,
                              bound - node.bound > gap ? 1 : (bound - node.bound) / (gap + 1e-9));
  }
  if (bound == INFINITY) return std::nullopt;
  state.domains = domains.bits();
  node.bound = bound;
  node.parent = std::make_shared<const State>(std::move(state));
  return worker.pseudocosts.choose(worker.columns, problem_, domains);
}

void LagrangianSearch::work_until_done(Slice& slice) {
  std::unique_lock lock(mutex_);
  std::unique_ptr<Worker> worker = take_worker();
  const auto may_go_on = [&] {
    return work_ < slice.last_work && static_cast<double>(nodes_) < slice.last_node &&
           !slice.stop.requested();
  };
  for (Node node; may_go_on() && take_open(node);) {
    for (bool dives = true; dives;) {
      if (slice.spare_threads > 0 && !(open_.empty() && overflow_.empty())) {
        --slice.spare_threads;
        slice.executor.spawn([this, &slice] { work_until_done(slice); });
      }
      lock.unlock();
      const std::optional<Branch> branch = expand(node, *worker, slice.stop);
      lock.lock();
      if (!branch) break;
      node.branch = branch->other();
      open(node);
      node.branch = *branch;
      const double lowest = open_.empty() ? node.bound : open_.begin()->bound;
      dives =
          may_go_on() && node.bound - lowest <= tuning_.lagrangian_dive * (most_cost() - lowest);
      if (!dives) open(node);
    }
  }
  idle_workers_.push_back(std::move(worker));
  ++slice.spare_threads;
}

void LagrangianSearch::run(double work, double nodes, int threads, Executor& executor,
                           const Stop& stop) {
  Slice slice{work_ + work, static_cast<double>(nodes_) + nodes,
              std::min(threads, most_threads_) - 1, executor, stop};
  if (root_bound_ < INFINITY && most_cost() < root_most_cost_ && work_ >= next_root_work_)
    tighten_root(stop);
  executor.run_and_wait([&] { work_until_done(slice); });
}

}  // namespace costshift
