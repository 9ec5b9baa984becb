#include "counting/worker.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace costshift::counting {

Worker::Worker(Shared& shared)
    : shared_(shared),
      solver_(shared.graph.formula, shared.tuning),
      stack_(shared.graph, shared.tuning) {}

double Worker::bytes(const Formula& formula, const CountingTuning& tuning) {
  // A path lists about this many components of the whole formula's size.
  const double depth = std::min(0.25 * formula.variable_count(), 200.0);
  return ClauseSolver::bytes(formula, tuning) + 250.0 * formula.variable_count() +
         depth * sizeof(int) * (formula.variable_count() + formula.clauses.size());
}

void Worker::start(const Task& task) {
  solver_.backtrack(0);
  stack_.shrink(0);
  const bool is_possible = std::ranges::all_of(task.assumptions, [&](Lit literal) {
    return solver_.holds(literal) || solver_.assume(literal);
  });
  if (!is_possible) return deliver(task.target, {Count::zero()});
  target_ = task.target;
  base_ = 0;
  stack_.push(task.variables, task.clauses);
  descend(stack_[0]);
  frames_[0].literal = kTrue;
  frames_[0].branch = 1;  // since no solution is known
}

void Worker::descend(const Component& component) {
  if (frames_.size() == depth_) frames_.emplace_back();
  Frame& frame = frames_[depth_++];
  frame.component = component;
  frame.level = solver_.level();
  frame.first_part = stack_.size();
  frame.literal = solver_.in_solution(component.decision);
  frame.branch = 0;
  frame.is_entered = false;
  for (Product& product : frame.products) {
    product.count = {};
    product.factors.clear();
  }
}

/// Returns false if the work ran out before the branch was known to be possible or not.
bool Worker::enter_branch(Frame& frame, double until_work) {
  using Answer = ClauseSolver::Answer;
  Answer answer = solver_.assume(frame.literal) ? Answer::kPossible : Answer::kImpossible;
  if (answer == Answer::kPossible && frame.branch == 1) {
    answer = solver_.solve(stack_.variables(frame.component), until_work - stack_.work());
  }
  if (answer == Answer::kUnknown) {
    solver_.backtrack(frame.level);
    return false;
  }
  ++nodes_;
  Product& product = frame.products[frame.branch];
  if (answer == Answer::kPossible) {
    stack_.split(frame.component, solver_, shared_.circuit.is_whole(), product);
  } else {
    product.count = Count::zero();
  }
  frame.next_part = frame.first_part;
  frame.end_of_parts = stack_.size();
  return frame.is_entered = true;
}

void Worker::multiply(Product& product, const Counted& counted) const {
  product.count *= counted.count;
  if (shared_.circuit.is_whole()) product.factors.push_back({Product::Factor::kNode, counted.node});
}

Counted Worker::sum_up(const Component& component, const Branches& branches) {
  const Counted counted = shared_.circuit.add(branches);
  shared_.cache.insert(component.key, counted, component.variables);
  return counted;
}

/// Returns whether the base frame's branch has ended.
bool Worker::advance(double until_work) {
  while (work() < until_work) {
    Frame& frame = frames_[depth_ - 1];
    if (!frame.is_entered) {
      if (!enter_branch(frame, until_work)) return false;
    } else if (frame.next_part < frame.end_of_parts) {
      const Component& part = stack_[frame.next_part++];
      if (const std::optional<Counted> known = shared_.cache.find(part.key)) {
        ++cache_hits_;
        multiply(frame.products[frame.branch], *known);
      } else {
        descend(part);
      }
    } else if (depth_ - 1 == base_) {
      return true;
    } else {
      solver_.backtrack(frame.level);
      stack_.shrink(frame.first_part);
      frame.is_entered = false;
      frame.literal = negation(frame.literal);
      if (++frame.branch < 2) continue;
      Frame& parent = frames_[--depth_ - 1];
      multiply(parent.products[parent.branch], sum_up(frame.component, frame.products));
    }
  }
  return false;
}

void Worker::run(double until_work) {
  if (!has_task() || !advance(until_work)) return;
  depth_ = 0;
  deliver(std::exchange(target_, {}), frames_[base_].products[frames_[base_].branch]);
}

std::optional<Count> Worker::count(const Component& component, double until_work) {
  if (const std::optional<Counted> known = shared_.cache.find(component.key)) return known->count;
  base_ = 0;
  descend(component);  // as a branch that has this one part, and has begun it
  frames_[0].is_entered = true;
  frames_[0].next_part = frames_[0].end_of_parts = 0;
  descend(component);
  const bool has_ended = advance(until_work);
  depth_ = 0;
  solver_.backtrack(frames_[0].level);
  stack_.shrink(frames_[0].first_part);
  return has_ended ? std::optional(frames_[0].products[0].count) : std::nullopt;
}

void Worker::deliver(Target target, Product product) {
  while (true) {
    const std::shared_ptr<Join> join = std::move(target.join);
    {
      const std::lock_guard lock(join->mutex);
      join->branches[target.branch] *= product;
      if (--join->open_tasks > 0 || join->target.join == nullptr) return;
    }
    product = {};
    multiply(product, sum_up(join->component, join->branches));
    target = std::move(join->target);
  }
}

Task Worker::task_for(Target target, const Component& component, int level) const {
  {
    const std::lock_guard lock(target.join->mutex);
    ++target.join->open_tasks;
  }
  const auto copy = [](std::span<const int> items) {
    return std::vector<int>(items.begin(), items.end());
  };
  return {std::move(target), copy(solver_.trail(level)), copy(stack_.variables(component)),
          copy(stack_.clauses(component))};
}

std::vector<Task> Worker::share_work() {
  std::vector<Task> tasks;
  const auto is_large = [&](const Component& component) {
    return component.variables >= shared_.tuning.counting_least_stolen;
  };
  while (tasks.empty() && base_ + 1 < depth_ && frames_[base_ + 1].is_entered &&
         is_large(frames_[base_ + 1].component)) {
    const Frame& base = frames_[base_];
    const Frame& next = frames_[++base_];
    Product done = base.products[base.branch];
    for (std::size_t part = base.next_part; part < base.end_of_parts; ++part) {
      if (const std::optional<Counted> known = shared_.cache.find(stack_[part].key)) {
        multiply(done, *known);
      } else {
        tasks.push_back(task_for(target_, stack_[part], next.level));
      }
    }
    {
      const std::lock_guard lock(target_.join->mutex);
      target_.join->branches[target_.branch] *= done;
    }
    const auto join = std::make_shared<Join>();
    join->target = std::exchange(target_, {join, next.branch});
    join->component = next.component;
    if (next.branch == 1) {
      join->branches[0] = next.products[0];
    } else {
      tasks.push_back(task_for({join, 1}, next.component, next.level));
      tasks.back().assumptions.push_back(negation(next.literal));
    }
  }
  return tasks;
}

}  // namespace costshift::counting
