// The `auto` strategy. Most models need very little and a few need everything, and nothing tells
// them apart in advance. So it works in rounds of growing budget, each of which splits its budget
// between ordering, tightening, elimination, local search and the proof. Whenever the bound and the
// incumbent rule out enough values, it shrinks the problem and repeats the round at the same budget.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <utility>

#include "engine/beliefs.h"
#include "graph/reduce/simplify.h"
#include "graph/tune.h"
#include "solver/costs.h"
#include "solver/improver.h"
#include "solver/proof.h"
#include "solver/strategies.h"

#define NOTE(...) if (TUNE("V", 0)) { std::fprintf(stderr, "%.3f ", run_.seconds()); std::fprintf(stderr, __VA_ARGS__); std::fprintf(stderr, " wanted %.4f\n", run_.wanted()); }

namespace costshift {
namespace {

#define kGrowth TUNE("G", 4)
#define kFirstBudget TUNE("B0", 1.2e7)
#define kShareToOrder TUNE("SO", 0.1)
#define kShareToRace TUNE("SR", 0.08)
#define kShareToShift TUNE("SF", 0.15)
#define kShareToTighten TUNE("ST", 0.3)
#define kShareToEliminate TUNE("SE", 0.25)
#define kShareToImprove TUNE("SL", 0.12)
#define kShareToSearch TUNE("SS", 0.2)
#define kWorthShrinking TUNE("WS", 0.1)
constexpr double kShareOfMemoryForClusters = 0.2;
constexpr double kShareOfMemoryForTables = 0.75;  // the rest is for the cache

bool may_simplify(const Run& run) {
  return run.options().simplify && run.options().solutions == 1;
}

class Rounds {
 public:
  Rounds(Run& run, const Reduced& base)
      : run_(run), base_(base), improver_(run, base, run.threads()), current_{base.problem, {}} {}

  void run() {
    budget_ = std::max(kFirstBudget, TUNE("BT", 1.0) * costs::kPlannedTable * problem().tables.size());
    while (true) {
      const double start = run_.seconds();
      spent_ = 0;
      const End end = round();
      if (end == End::kFinished) return;
      if (end == End::kShrunk) continue;
      budget_ *= kGrowth;
      // The last round must leave time to search.
      const double affordable = run_.seconds_left() / (run_.seconds() - start) * spent_;
      budget_ = std::min(budget_, std::max(affordable, budget_ / kGrowth));
    }
  }

 private:
  enum class End { kFinished, kShrunk, kOutOfBudget };

  const Problem& problem() const { return current_.problem; }
  bool is_done() const { return run_.is_settled() && run_.options().solutions == 1; }

  double spend(double share) {
    spent_ += share * budget_;
    return share * budget_;
  }

  /// Removed values cannot lead to an improvement, but may lead to anything less.
  Findings findings_for(const Lifting& to_base) {
    return {[this, to_base](const Assignment& found) { improver_.offer(to_base.lift(found)); },
            [this](double bound) {
              run_.offer_bound(has_shrunk_ ? std::max(bound, run_.ceiling_of_unwanted()) : bound);
            }};
  }

  Lifting to_model(const Lifting& to_base) const {
    Lifting lifting = base_.lifting;
    lifting.append(to_base);
    return lifting;
  }

  Arranged arrange_current(const Order& order) {
    const Run::PhaseScope phase(run_, Phase::kOrder);
    Arranged arranged = arrange(problem(), order.variables, run_.stop());
    Lifting to_base = current_.lifting;
    to_base.append(arranged.lifting);
    arranged.lifting = std::move(to_base);
    return arranged;
  }

  End round() {
    NOTE("round %.3g n=%d tables=%zu entries=%zu", budget_, problem().variable_count(), problem().tables.size(), problem().entries());
    if (problem().constant == kImpossible) {
      findings_for({}).bound(kImpossible);
      return End::kFinished;
    }
    const bool has_large_tables = problem().entries() > TUNE("LT", 16) * problem().tables.size();
    if (has_large_tables && !(order_ && is_exact_affordable()) && shift_between_tables()) return End::kShrunk;
    if (is_done()) return End::kFinished;

    improve_order();
    NOTE("ordered w=%d h=%d bits=%.1f", order_->width, order_->height, order_->log2_entries);
    Arranged arranged = arrange_current(*order_);
    const Findings findings = findings_for(arranged.lifting);
    std::shared_ptr<TableSet> tables = std::make_shared<TableSet>(std::exchange(arranged.problem, {}));
    std::optional<MiniBuckets> buckets;
    if (is_exact_affordable()) {
      buckets = plan_by_z(*tables, SizeLimit{}.z, messages_allowance(*tables, 0), run_.stop());
    } else {
      tables = tighten(*tables, spend(kShareToTighten), findings);
      NOTE("tightened %zu entries in %d", tables->entries(), tables->count());
      if (is_done()) return End::kFinished;
      improver_.improve(spend(kShareToImprove * (is_hopeless_ ? TUNE("HL", 4) : 1)));
      if (is_done()) return End::kFinished;
      if (shrink(*tables, arranged.lifting)) return End::kShrunk;
      buckets = plan_by_entries(*tables, messages_allowance(*tables, spend(kShareToEliminate) / costs::kEliminatedEntry), run_.stop());
    }
    record_plan(run_, *buckets, tables->bytes() + buckets->message_entries() * sizeof(double));
    const Guide guide = compile_messages(run_, *buckets, tables, Matching::kMaxMarginals, findings);
    NOTE("compiled z=%d entries=%.3g bound %.4f", buckets->z(), buckets->cluster_entries(), guide.bound());
    if (is_done()) return End::kFinished;
    Proof proof(run_, guide, arranged.tree, findings, run_.room() - guide.bytes());
    if (!search(proof)) return End::kOutOfBudget;
    proof.list_runners_up(to_model(arranged.lifting));
    return End::kFinished;
  }

  Allowance messages_allowance(const TableSet& tables, double entries) const {
    return {bytes_of_messages(run_, tables, Matching::kMaxMarginals),
            entries == 0 ? run_.room() : run_.room() * kShareOfMemoryForTables - tables.bytes(), entries};
  }

  bool is_exact_affordable() const {
    const double entries = std::exp2(order_->log2_entries);
    return entries * costs::kEliminatedEntry <= TUNE("EX", 1) * budget_ && entries * 8 < run_.room() / 2;
  }

  bool shift_between_tables() {
    TableSet tables(problem());
    TighteningPlan plan = tightening_plan(run_, INFINITY);
    plan.sweeps = std::clamp(spend(kShareToShift) / costs::table_sweep(problem()), TUNE("FM", 4), 500.0);
    tighten_tables(run_, tables, variable_matches(tables, run_.stop()), plan, findings_for(current_.lifting));
    for (int table = 0; table < tables.count(); ++table) {
      std::ranges::copy(tables.scores(table), current_.problem.tables[table].scores.begin());
    }
    NOTE("shifted %d", *plan.sweeps);
    return !is_done() && shrink(tables, current_.lifting);
  }

  void improve_order() {
    const Run::PhaseScope phase(run_, Phase::kOrder);
    const Lifting lifting = to_model(current_.lifting);
    if (order_ && is_exact_affordable()) return;
    const int trials = std::clamp(spend(kShareToOrder) / (costs::kOrderedVariable * (problem().variable_count() + 1)), 1.0, 1e6);
    Order found = search_order(problem(), {trials, run_.options().seed + ++searches_, TUNE("SW", 1) != 0}, run_.stop());
    if (found.height > 0.6 * problem().variable_count() && TUNE("RACE", 1) && std::exp2(found.log2_entries) * costs::kEliminatedEntry > budget_) {
      Order fill = search_order(problem(), {trials, run_.options().seed + ++searches_, false}, run_.stop());
      if (!fill_ || fill.log2_entries < fill_->log2_entries) fill_ = fill;
      if (fill_->log2_entries > found.log2_entries) {
        const double a = probe(found), b = probe(*fill_);
        NOTE("race sweep w=%d %.4f fill w=%d %.4f", found.width, a, fill_->width, b);
        order_ = a < b ? found : *fill_;
      } else order_ = fill_;
    } else {
      if (!fill_ || found.log2_entries < fill_->log2_entries) fill_ = found;
      order_ = fill_;
    }
    run_.stop().throw_if_requested();
    run_.record_order(lifting.lift_order(order_->variables), order_->width);
  }

  double probe(const Order& order) {
    const Arranged arranged = arrange_current(order);
    Findings findings = findings_for(arranged.lifting);
    double least = INFINITY;
    findings.bound = [&least, report = findings.bound](double bound) { least = std::min(least, bound); report(bound); };
    tighten(TableSet(arranged.problem), spend(kShareToRace), findings);
    return least;
  }

  std::shared_ptr<TableSet> tighten(const TableSet& tables, double work, const Findings& findings) {
    const double sweeps = std::clamp(TUNE("SM", 1) * std::pow(work / (costs::kSweptTable * (tables.count() + 1)), TUNE("SP", 0.5)), TUNE("S0", 4), TUNE("S1", 100));
    const MiniBuckets buckets = plan_by_entries(tables, {bytes_of_clusters(run_), run_.room() * kShareOfMemoryForClusters, work / sweeps / costs::kSweptEntry}, run_.stop());
    record_plan(run_, buckets, buckets.cluster_entries() * sizeof(double));
    TighteningPlan plan = tightening_plan(run_, INFINITY);
    plan.sweeps = plan.sweeps.value_or(sweeps);
    auto r = tighten_clusters(run_, buckets, tables, plan, findings);
    NOTE("jglp z=%d sweeps=%d bound %.4f", buckets.z(), *plan.sweeps, Sweeper(*r, {}, run_.stop()).bound());
    return r;
  }

  /// `tables` are a form of the current problem, with variables renumbered as `to_base` tells.
  bool shrink(const TableSet& tables, const Lifting& to_base) {
    if (!may_simplify(run_)) return false;
    const Run::PhaseScope phase(run_, Phase::kSimplify);
    ValueSet hopeful(tables.domains());
    remove_hopeless_values(tables, run_.wanted(), hopeful, run_.stop());
    NOTE("hopeless %.3f", hopeful.removed_share());
    if (hopeful.removed_share() < kWorthShrinking) return false;
    std::vector<int> all(tables.domains().size());
    std::iota(all.begin(), all.end(), 0);
    const std::vector<int> own = current_.lifting.reduce_order(to_base.lift_order(all));
    ValueSet values(problem().domains);
    for (int variable = 0; variable < own.size(); ++variable) {
      for (int value = 0; value < tables.domains()[variable]; ++value) {
        if (!hopeful.contains(variable, value)) values.remove(own[variable], value);
      }
    }
    Reduced smaller = simplify(std::move(current_.problem), std::move(values), run_.stop());
    for (std::optional<Order>* order : {&order_, &fill_}) {
      if (*order) *order = evaluate_order(smaller.problem, smaller.lifting.reduce_order((*order)->variables));
    }
    current_.advance(std::move(smaller));
    has_shrunk_ = true;
    return true;
  }

  bool search(Proof& proof) {
    const double own = spend(kShareToSearch) / costs::kNode;
    const double next_round = TUNE("NR", 0.6) * kGrowth * budget_ / costs::kNode;
    while (!proof.is_finished()) {
      const bool end_in_sight = proof.nodes_to_finish() <= TUNE("ES", 1) * next_round;
      const double left = (end_in_sight ? own + next_round : own) - proof.nodes();
      const double next = proof.nodes_of_next_pass();
      if (left <= 0 || (next > left && next < INFINITY)) {
        NOTE("searched %.0f, to finish %.3g", proof.nodes(), proof.nodes_to_finish());
        is_hopeless_ = budget_ > 1e9 && proof.nodes_to_finish() > 1e6 * next_round;
        spent_ += (proof.nodes() - own) * costs::kNode;
        return false;
      }
      proof.pass(end_in_sight ? left : 2 * left);
    }
    NOTE("finished %.0f", proof.nodes());
    return true;
  }

  Run& run_;
  const Reduced& base_;
  Improver improver_;
  /// Its lifting leads to the base.
  Reduced current_;
  bool has_shrunk_ = false;
  bool is_hopeless_ = false;
  std::optional<Order> order_, fill_;
  int searches_ = 0;
  double budget_ = 0;
  double spent_ = 0;
};

}  // namespace

void solve_in_rounds(Run& run, Reduced base) {
  if (may_simplify(run)) {
    const Run::PhaseScope phase(run, Phase::kSimplify);
    ValueSet values(base.problem.domains);
    base.advance(simplify(std::move(base.problem), std::move(values), run.stop()));
  }
  Rounds(run, base).run();
}

}  // namespace costshift
