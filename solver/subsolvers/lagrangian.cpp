// Lagrangian branch and bound, on the model's constraint form. It keeps its open nodes from round
// to round.
#include <algorithm>
#include <cmath>

#include "checkpoint/archive.h"
#include "constraints/branch_and_bound.h"
#include "constraints/cliques.h"
#include "solver/checkpointer.h"
#include "solver/stages/forecast.h"
#include "solver/subsolvers/constraints.h"
#include "solver/subsolvers/portfolio.h"

namespace costshift {
namespace {

class LagrangianSubsolver final : public Subsolver {
 public:
  LagrangianSubsolver(Run& run, ConstraintForm& form, Shares shares, double memory,
                      bool is_in_checkpoint)
      : Subsolver({kName, shares, Role::kSearch, memory}),
        run_(run),
        form_(form),
        tuning_(run.tuning()),
        is_in_checkpoint_(is_in_checkpoint) {}

  bool prepare(const Grant& grant) override {
    if (problem_ != nullptr) return true;
    if (grant.work == 0 || (grant.is_first_round && !form_.is_natural_form())) return false;
    const ConstraintProblem* problem = form_.problem(grant.budget);
    if (problem == nullptr) return false;
    // With soft rows alone the relaxation is about zero, and with no costs SAT does better.
    const bool has_hard_rows = std::ranges::any_of(problem->rows, &ConstraintProblem::Row::is_hard);
    if (run_.source().constraints().empty() && !(has_hard_rows && problem->highest_cost() > 0))
      return false;
    // It has a copy of the problem, whose cliques may have twice the terms.
    const double least = 3 * LagrangianSearch::bytes_per_thread(*problem);
    if (least > grant.bytes && !form_.is_only_form()) return false;
    memory_ = run_.memory().borrow(std::max(least, grant.bytes), "the Lagrangian search");
    problem_ = problem;
    return true;
  }

  StepEnd step(const Grant& grant) override { return advance(grant.work, grant); }
  bool can_go_on() const override { return search_ != nullptr; }
  StepEnd go_on(const Grant& grant) override { return advance(INFINITY, grant); }

  Report end_round() override {
    if (milestones_.empty()) return {};
    return {milestones_.back().bound,
            forecast_end(milestones_, run_.incumbent().cutoff(), tuning_.dynamic_look_back)};
  }

  std::string save() const override {
    if (!search_) return saved_;
    const auto [root_domains, root_multipliers, work, bounds, domains, branches] =
        search_->progress();
    return to_bytes(root_domains, root_multipliers, work, bounds, domains, branches, milestones_);
  }
  void load(const std::string& saved) override { saved_ = saved; }

 private:
  static constexpr std::string_view kName = "lagrangian_search";

  void start() {
    search_ = std::make_unique<LagrangianSearch>(
        with_cliques(*problem_, tuning_.lagrangian_clique_work, run_.stop()), tuning_,
        form_.goal(kName), memory_.bytes());
    if (saved_.empty()) return;
    LagrangianSearch::Progress progress;
    auto& [root_domains, root_multipliers, work, bounds, domains, branches] = progress;
    from_bytes(std::exchange(saved_, {}), root_domains, root_multipliers, work, bounds, domains,
               branches, milestones_);
    search_->resume(std::move(progress));
  }

  /// A step may last for hours, so the start of its round is not enough.
  void update_checkpoint() {
    Checkpointer* checkpointer = run_.checkpointer();
    if (checkpointer == nullptr || !is_in_checkpoint_) return;
    if (!checkpointer->is_stale(unsaved_) && !run_.stop().requested() && run_.nodes_left() > 0)
      return;
    checkpointer->update_subsolver(kName, save());
    unsaved_ = Stopwatch();
  }

  StepEnd advance(double work, const Grant& grant) {
    const RunLog::PhaseScope phase(run_.log(), Phase::kSearch);
    if (!search_) start();
    // Slices grow with the work done. Each ends with a bound, from which the forecast follows.
    for (const double last_work = search_->work() + work;
         search_->work() < last_work && !run_.is_answered();) {
      if (run_.nodes_left() <= 0) run_.watchdog().give_up(StopReason::kNodeLimit);
      const int threads = grant.threads();
      if (threads == 0) break;
      const double slice = std::clamp(search_->work() / 2, tuning_.dynamic_least_slice * threads,
                                      tuning_.dynamic_most_slice * threads);
      const std::uint64_t before = search_->nodes();
      search_->run(std::min(slice, last_work - search_->work()), run_.nodes_left(), threads,
                   *executor_, grant.monitor.stop);
      const std::uint64_t nodes = search_->nodes() - before;
      run_.log().nodes() += nodes;
      run_.log().record_effort(Phase::kSearch, {1.0 * nodes, 1.0 * nodes / threads});
      const double bound = search_->bound();
      add_milestone(milestones_, {search_->work(), form_.offer_bound(bound)});
      if (bound == INFINITY) return StepEnd::kFinished;
      update_checkpoint();
      grant.monitor.stop.throw_if_requested();
    }
    return StepEnd::kGoOn;
  }

  Run& run_;
  ConstraintForm& form_;
  const Tuning& tuning_;
  const bool is_in_checkpoint_;
  /// From a checkpoint, until the search starts.
  std::string saved_;
  Stopwatch unsaved_;
  const std::unique_ptr<Executor> executor_ = make_tbb_executor();
  const ConstraintProblem* problem_ = nullptr;
  MemoryLedger::Loan memory_;
  std::unique_ptr<LagrangianSearch> search_;
  std::vector<Milestone> milestones_;
};

}  // namespace

std::unique_ptr<Subsolver> make_lagrangian_search(Run& run, ConstraintForm& form, Company company) {
  const Tuning& tuning = run.tuning();
  if (company == Company::kNone) {
    return std::make_unique<LagrangianSubsolver>(
        run, form, Subsolver::Shares::fixed(tuning.lagrangian_alone_share),
        tuning.dynamic_alone_memory, form.is_only_form());
  }
  const double usual = tuning.lagrangian_share;
  return std::make_unique<LagrangianSubsolver>(
      run, form,
      Subsolver::Shares{usual, std::min(usual, tuning.lagrangian_least_share), usual,
                        usual == 0 ? 0 : tuning.lagrangian_most_share},
      tuning.lagrangian_memory, true);
}

std::unique_ptr<Subsolver> make_lagrangian_search(SharedState& shared) {
  return shared.constraints
             ? make_lagrangian_search(shared.run, *shared.constraints, Company::kSubsolversOnTables)
             : nullptr;
}

}  // namespace costshift
