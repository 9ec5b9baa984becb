#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <string>

#include "cluster/post.h"
#include "cluster/seat.h"
#include "solver/crew.h"

namespace costshift::cluster {

/// The rank that has the model. It runs `solve` as a single machine does, with the other ranks as
/// its crew. It serves one run at a time.
class FirstRank final : public Crew, private Reception {
 public:
  /// The post's thread calls these.
  struct Listeners {
    std::function<void(const std::string&)> on_warning;
    /// A helper has had a signal.
    std::function<void()> on_stop_wanted;
  };

  /// Opens the post, and closes it in the end.
  FirstRank(Post& post, Seat seat, Listeners listeners);
  ~FirstRank() override;

  /// Before each run: cuts the user's options down to this rank's share of its machine.
  void take_share(Options& options);

  int size() const override { return post_.size(); }
  Engaged join(Run& run) override;
  void throw_failure() const override;
  Engaged join_local_search(const Problem& problem, int climbers, IncumbentView incumbent,
                            std::function<Assignment()> best) override;
  void improve(double work) override;
  Order search_order(const Problem& problem, const OrderEffort& effort, const Stop& stop) override;
  void announce(const HeuristicPlan& plan) override;
  Engaged join(Aobb& search, std::uint64_t checksum, const Knowledge& known) override;
  Engaged join(Hbfs& search, const Problem& problem, const HbfsSettings& settings) override;

 private:
  class OpenJob;

  void receive(int from, Message& message) override;
  void fail(std::exception_ptr error) override;

  Post& post_;
  const Seat seat_;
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
