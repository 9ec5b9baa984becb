#include "solver/stages/prepare.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace costshift {
namespace {

constexpr const char* kPurpose = "working on the model";

double bytes_of_working_copies(double table_bytes, const std::vector<int>& domains) {
  // At most this many versions of the tables live at once: conditioned, simplified, arranged,
  // packed.
  constexpr double kWorkingCopies = 4;
  // Presolve, pruning and decoding each keep a few numbers per value.
  constexpr double kBytesPerValue = 40;
  return kWorkingCopies * table_bytes +
         kBytesPerValue * std::accumulate(domains.begin(), domains.end(), 0.0);
}

/// A table is copied if the evidence cuts it, and once for all that share it if it is transposed.
double bytes_to_restrict(const Model& model, const Evidence& evidence) {
  constexpr double kBytesPerTable = 80;
  const auto is_observed = [&](int variable) { return evidence.contains(variable); };
  double bytes = kBytesPerTable * model.factor_count();
  double transposed = 0;
  for (int index = 0; index < model.factor_count(); ++index) {
    const std::span<const int> scope = model.scope(index);
    const Model::StoredTable& table = model.stored_table(index);
    const std::span<const double> scores = table.potential;
    if (!table.is_plain()) bytes += 1.0 * scores.size_bytes() / table.factors;  // multiplied out
    if (const auto observed = std::ranges::find_if(scope, is_observed); observed != scope.end()) {
      bytes += 1.0 * scores.size_bytes() / model.domain_sizes()[*observed];
    } else if (!std::ranges::is_sorted(scope)) {
      transposed += scores.size_bytes();
    }
  }
  return bytes + std::min(transposed, 3.0 * model.bytes());
}

}  // namespace

double bytes_to_work_on(Run& run, const Problem& problem) {
  // A checkpoint holds as many copies again.
  return bytes_of_working_copies(problem.bytes(), problem.domains) *
         (run.checkpointer() != nullptr ? 2 : 1);
}

void reserve_working_copies(const Model& model, MemoryLedger& memory) {
  memory.reserve(bytes_of_working_copies(unshared_bytes(model), useful_domains(model, 1)),
                 kPurpose);
}

Conditioned condition_model(Run& run, const Evidence& evidence, ConditionFor use) {
  const RunLog::SubsolverScope scope(run.log(), "presolve");
  const RunLog::PhaseScope phase(run.log(), Phase::kSimplify);
  const Model& model = run.model();
  MemoryLedger& memory = run.memory();
  Conditioning how{.solutions = run.options().solutions};
  how.eliminates_trees = use.may_eliminate_trees && run.may_simplify() &&
                         model.variable_count() >= run.tuning().presolve_trees_from;
  if (how.eliminates_trees) {
    constexpr double kBytesPerVariable = 60;
    const std::vector<int>& domains = model.domain_sizes();
    double values = 0;
    for (int index = 0; index < model.factor_count(); ++index) {
      const std::span<const int> pair = model.scope(index);
      if (pair.size() == 2) values += std::max(domains[pair[0]], domains[pair[1]]);
    }
    memory.reserve(kBytesPerVariable * domains.size() + sizeof(int) * values, kPurpose);
  }
  const double restricting = bytes_to_restrict(model, evidence);
  MemoryLedger::Loan loan = memory.borrow(restricting, kPurpose);
  bool must_share = false;
  how.before_copying = [&](const Problem& problem) {
    loan = {};
    const double copies = bytes_to_work_on(run, problem);
    must_share = use.may_share && copies > memory.room() && problem.bytes() > 2 * model.bytes();
    memory.reserve(must_share ? restricting + 1.5 * model.bytes() : copies, kPurpose);
  };
  Reduced conditioned = condition(model, evidence, run.stop(), how);
  run.incumbent().set_lowest_score(conditioned.problem.lowest_score());
  run.incumbent().offer_bound(conditioned.problem.constant);  // every table peaks at zero
  return {std::move(conditioned), must_share};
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
