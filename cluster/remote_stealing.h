#pragma once

// The AND/OR search across ranks. It is the work stealing of one machine: an idle rank asks another
// at random, and a worker there lends it a value near its root. Falling limits follow the task,
// and expected solutions go back. Ranks cannot share a cache, so each tells the others the outcomes
// that cost it most. Any of those may be lost, and any limit may come late, at no cost but time.

#include <atomic>
#include <deque>
#include <functional>
#include <map>
#include <mutex>

#include "cluster/communicator.h"
#include "graph/random.h"
#include "search/and_or/team.h"

namespace costshift::cluster {

class RemoteStealing final : public Peers, public Handler {
 public:
  /// Joins the team. `on_work` is called when a worker may have been queued there.
  RemoteStealing(Communicator& communicator, Job job, Team& team,
                 std::function<void()> on_work = {});

  /// For a message about a search that this rank has no part in.
  static void decline(Communicator& communicator, int from, const Message& message);

  bool has_request() const override { return has_request_.load(std::memory_order_relaxed); }
  std::optional<int> take_request() override;
  void lend(int peer, StolenTask task, Split& home) override;
  void ask_for_work() override;
  void send_back(Split& home, Report report) override;
  void expect_solution(Split& home, double error) override;
  void share(const Knowledge& knowledge) override;
  std::uint64_t least_shared_work() const override { return least_shared_work_; }

  void receive(int from, Message& message) override;
  void tick() override;

 private:
  struct Request {
    int peer;
    Stopwatch age;
  };
  struct Lent {
    int peer;
    Split* home;
    /// As the peer knows it.
    double limit;
  };
  struct Borrowed : Split {
    int lender = 0;
    std::uint64_t number = 0;
    /// As the lender knows it.
    double expected = kInfiniteError;
  };

  void take_task(int from, const TaskLent& lent);
  void take_report(TaskReturned& returned);
  void gossip();
  // These need the mutex.
  void refuse_old_requests();
  void pass_on_limits();
  void tell_of_nodes();

  Communicator& communicator_;
  const Job job_;
  Team& team_;
  const std::function<void()> on_work_;
  std::atomic<bool> has_request_ = false;
  std::atomic<std::uint64_t> least_shared_work_;
  Stopwatch since_gossip_;

  alignas(64) std::mutex mutex_;  // guards the rest
  Random random_;
  bool is_asking_ = false;
  std::deque<Request> requests_;
  std::uint64_t last_number_ = 0, nodes_told_ = 0;
  std::map<std::uint64_t, Lent> lent_;
  /// By lender and number.
  std::map<std::pair<int, std::uint64_t>, Borrowed> borrowed_;
  Knowledge unshared_;
};

}  // namespace costshift::cluster
