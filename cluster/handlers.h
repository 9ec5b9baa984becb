#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>

#include "cluster/communicator.h"
#include "solver/incumbent_view.h"

// The first rank's side of each job. remote_stealing.h has the AND/OR search, where all are alike.
namespace costshift::cluster {

/// Tells the helpers whenever the cutoff has risen.
class CutoffHandler final : public Handler {
 public:
  CutoffHandler(Communicator& communicator, Job job, const Incumbent& incumbent)
      : communicator_(communicator), job_(job), incumbent_(incumbent) {}

  void receive(int, Message&) override {}
  void tick() override;

 private:
  Communicator& communicator_;
  const Job job_;
  const Incumbent& incumbent_;
  double told_ = kImpossible;
};

/// Takes the helpers' assignments, and gives them the incumbent to walk on from.
class LocalSearchHandler final : public Handler {
 public:
  LocalSearchHandler(Communicator& communicator, Job job, IncumbentView incumbent,
                     std::function<Assignment()> best)
      : communicator_(communicator),
        job_(job),
        incumbent_(std::move(incumbent)),
        best_(std::move(best)) {}

  void receive(int from, Message& message) override;
  void tick() override;

 private:
  Communicator& communicator_;
  const Job job_;
  const IncumbentView incumbent_;
  const std::function<Assignment()> best_;
  double told_ = kImpossible;
  Stopwatch since_telling_;
  double pause_ = 0;
};

class OrderHandler final : public Handler {
 public:
  void receive(int from, Message& message) override;
  /// The best of `own` and the helpers' orders, once `count` have come or the time has passed.
  Order best(Order own, int count, double seconds);

 private:
  std::mutex mutex_;
  std::condition_variable arrived_;
  std::vector<Order> orders_;
};

/// The dynamic search across ranks. The first rank keeps the open subproblems, searches them, and
/// lends out the next few, which count towards its bound until what is left of them comes back.
class LeaseHandler final : public Handler {
 public:
  LeaseHandler(Communicator& communicator, Job job, Hbfs& search)
      : communicator_(communicator), job_(job), search_(search) {}

  void receive(int from, Message& message) override;
  void tick() override;

 private:
  struct Request {
    int helper;
    std::size_t most;
    Stopwatch age;
  };

  Communicator& communicator_;
  const Job job_;
  Hbfs& search_;
  std::deque<Request> requests_;
};

}  // namespace costshift::cluster
