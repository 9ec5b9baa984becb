#include "solver/stages/prepare.h"

#include <algorithm>
#include <utility>

namespace costshift {

double bytes_of_working_copies(const Model& model, int solutions) {
  // At most this many versions of the tables live at once: conditioned, simplified, arranged,
  // packed.
  constexpr double kWorkingCopies = 4;
  // Presolve, pruning and decoding each keep a few numbers per value.
  constexpr double kBytesPerValue = 40;
  double values = 0;
  for (const int domain : useful_domains(model, solutions)) values += domain;
  return kWorkingCopies * unshared_bytes(model) + kBytesPerValue * values;
}

void reserve_working_copies(const Model& model, int solutions, MemoryLedger& memory) {
  memory.reserve(bytes_of_working_copies(model, solutions), "working on the model");
}

bool reserve_shared_copy(const Model& model, const Evidence& evidence, MemoryLedger& memory) {
  constexpr double kLeastSaving = 2;
  if (unshared_bytes(model) < kLeastSaving * model.bytes()) return false;
  // A table that loses a variable to the evidence may no longer share its potential.
  const auto is_observed = [&](int variable) { return evidence.contains(variable); };
  double bytes = model.bytes();
  for (int index = 0; index < model.factor_count() && !evidence.empty(); ++index) {
    const auto [scope, scores] = model.factor(index);
    const auto observed = std::ranges::find_if(scope, is_observed);
    if (observed != scope.end())
      bytes += 1.0 * scores.size_bytes() / model.domain_sizes()[*observed];
  }
  memory.reserve(bytes, "working on the model");
  return true;
}

Reduced condition_model(const Model& model, const Evidence& evidence, int solutions,
                        Incumbent& incumbent, const Monitor& monitor) {
  const RunLog::SubsolverScope scope(monitor.log, "presolve");
  const RunLog::PhaseScope phase(monitor.log, Phase::kSimplify);
  Reduced conditioned = condition(model, evidence, monitor.stop, solutions);
  incumbent.set_lowest_score(conditioned.problem.lowest_score());
  incumbent.offer_bound(conditioned.problem.constant);  // every table peaks at zero
  return conditioned;
}

Order choose_order(const Problem& problem, const Postsolve& to_model, const Options& options,
                   bool breadth_first, double room, const Monitor& monitor) {
  constexpr int kVariablesOverAllTrials = 100'000;
  constexpr int kMostTrials = 64;
  const RunLog::PhaseScope phase(monitor.log, Phase::kOrder);
  if (!options.order.empty()) return evaluate_order(problem, to_model.reduce_order(options.order));
  const int affordable = kVariablesOverAllTrials / (problem.variable_count() + 1);
  const int trials = options.order_trials.value_or(std::clamp(affordable, 2, kMostTrials));
  const OrderEffort effort{
      .trials = trials, .seed = options.seed, .breadth_first = breadth_first, .room = room};
  Order order = search_order(problem, effort, monitor.stop);
  monitor.stop.throw_if_requested();
  return order;
}

void record_order(const Order& order, const Postsolve& to_model, const Options& options,
                  RunLog& log) {
  log.record_order(options.order.empty() ? to_model.restore_order(order.variables) : options.order,
                   order.width);
}

Arranged order_and_arrange(const Reduced& reduced, const Options& options, bool breadth_first,
                           double room, const Monitor& monitor) {
  const RunLog::PhaseScope phase(monitor.log, Phase::kOrder);
  const Order order =
      choose_order(reduced.problem, reduced.postsolve, options, breadth_first, room, monitor);
  record_order(order, reduced.postsolve, options, monitor.log);
  Arranged arranged = arrange(reduced.problem, order.variables, monitor.stop);
  Postsolve to_model = reduced.postsolve;
  to_model.append(arranged.postsolve);
  arranged.postsolve = std::move(to_model);
  return arranged;
}

}  // namespace costshift
