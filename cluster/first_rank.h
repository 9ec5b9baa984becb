#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <string>

#include "cluster/communicator.h"
#include "cluster/placement.h"
#include "solver/helper_ranks.h"

namespace costshift::cluster {

/// The rank that has the model. It runs `solve` as a single machine does, with the other ranks as
/// its helpers. It serves one run at a time.
class FirstRank final : public HelperRanks, private DefaultHandler {
 public:
  /// The communicator's thread calls these.
  struct Listeners {
    std::function<void(const std::string&)> on_warning;
    /// A helper has had a signal.
    std::function<void()> on_stop_wanted;
  };

  /// Opens the communicator, and closes it in the end.
  FirstRank(Communicator& communicator, Placement placement, Listeners listeners);
  ~FirstRank() override;

  /// Before each run: cuts the user's options down to this rank's share of its machine.
  void take_share(Options& options);

  int size() const override { return communicator_.size(); }
  Joined join(Run& run) override;
  void throw_failure() const override;
  Joined join_local_search(const Problem& problem, int workers, IncumbentView incumbent,
                           std::function<Assignment()> best) override;
  void improve(double work) override;
  Order search_order(const Problem& problem, const OrderEffort& effort, const Stop& stop) override;
  void announce(const HeuristicPlan& plan) override;
  Joined join(Aobb& search, std::uint64_t checksum, const Knowledge& known) override;
  Joined join(Hbfs& search, const Problem& problem, const HbfsSettings& settings) override;

 private:
  class OpenJob;

  void receive(int from, Message& message) override;
  void fail(std::exception_ptr error) override;

  Communicator& communicator_;
  const Placement placement_;
  const Listeners listeners_;
  RunJob asked_;
  std::atomic<Job> last_job_ = kNoJob, local_search_job_ = kNoJob;
  /// Announced, and not yet joined.
  std::unique_ptr<OpenJob> and_or_job_;

  mutable std::mutex mutex_;  // guards the rest
  Run* run_ = nullptr;
  std::exception_ptr failure_;
};

}  // namespace costshift::cluster
