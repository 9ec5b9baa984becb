#pragma once

#include <memory>
#include <optional>

#include "cluster/mailbox.h"
#include "cluster/remote_stealing.h"
#include "platform/memory_ledger.h"
#include "search/and_or/aobb.h"
#include "search/local/local_search.h"

// A helper's part in each job. Constructors throw MemoryLimitError if it has no room for that, and
// any step may throw Interrupted once the job has ended.
namespace costshift::cluster {

/// What a helper has for one run.
struct HelperContext {
  Communicator& communicator;
  Mailbox& mailbox;
  int threads;
  std::uint64_t seed;
  MemoryLedger memory;
  /// Its memory limit over the first rank's.
  double memory_scale;
};

class Part {
 public:
  Part(HelperContext& context, std::shared_ptr<const Mailbox::JobState> state)
      : context_(context), state_(std::move(state)) {}

  Job job() const { return state_->job; }
  bool has_ended() const { return state_->stop.requested(); }
  bool is_active() const { return state_->is_active; }

 protected:
  HelperContext& context() const { return context_; }
  const Stop& stop() const { return state_->stop; }

 private:
  HelperContext& context_;
  std::shared_ptr<const Mailbox::JobState> state_;
};

class LocalSearchPart final : public Part {
 public:
  LocalSearchPart(const Part& part, LocalSearchJob job);

  void allow(double work) { work_left_ = work; }
  void hear_of(Assignment incumbent) { incumbent_ = std::move(incumbent); }
  bool has_work() const { return work_left_ > 0; }
  /// For a few milliseconds, so that other jobs need not wait.
  void step();

 private:
  void report_best();

  const Problem problem_;
  const int workers_;
  const MemoryLedger::Loan memory_;
  LocalSearch search_;
  std::optional<Assignment> incumbent_;
  double work_left_ = 0;
};

class AndOrPart final : public Part {
 public:
  /// Compiles the heuristic.
  AndOrPart(const Part& part, const HeuristicPlan& plan);
  ~AndOrPart();

  /// Returns false if the heuristic is not the first rank's.
  bool begin(const SearchBegins& start);
  bool has_begun() const { return exchange_.has_value(); }
  bool has_work() const { return has_begun() && search_->team().has_queued(); }
  /// Until every task is done or waits for another rank.
  void work() { search_->team().run_ready(); }
  void ask();

 private:
  const PseudoTree tree_;
  const MiniBucketHeuristic heuristic_;
  MemoryLedger::Loan heuristic_memory_, search_memory_;
  std::optional<Aobb> search_;
  std::optional<RemoteStealing> exchange_;
};

class DynamicPart final : public Part {
 public:
  DynamicPart(const Part& part, const DynamicJob& job);

  void ask();
  bool is_asking() const { return is_asking_; }
  /// Searches the lease for a short while, and returns what is left of it.
  void work(const LeaseGiven& given);

 private:
  HbfsSettings settings_for(const DynamicJob& job);

  MemoryLedger::Loan memory_;
  Hbfs search_;
  /// Subproblems that it takes to last for a lease.
  std::size_t lease_size_ = 1;
  bool is_asking_ = false;
};

}  // namespace costshift::cluster
