#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>

#include "cluster/post.h"
#include "solver/incumbent_view.h"

// The first rank's side of each job. errand_exchange.h has the AND/OR search, where all are alike.
namespace costshift::cluster {

/// Tells the helpers whenever the cutoff has risen.
class CutoffDesk final : public Desk {
 public:
  CutoffDesk(Post& post, Job job, const Incumbent& incumbent)
      : post_(post), job_(job), incumbent_(incumbent) {}

  void receive(int, Message&) override {}
  void tick() override;

 private:
  Post& post_;
  const Job job_;
  const Incumbent& incumbent_;
  double told_ = kImpossible;
};

/// Takes the helpers' assignments, and gives them the incumbent to walk on from.
class LocalSearchDesk final : public Desk {
 public:
  LocalSearchDesk(Post& post, Job job, IncumbentView incumbent, std::function<Assignment()> best)
      : post_(post), job_(job), incumbent_(std::move(incumbent)), best_(std::move(best)) {}

  void receive(int from, Message& message) override;
  void tick() override;

 private:
  Post& post_;
  const Job job_;
  const IncumbentView incumbent_;
  const std::function<Assignment()> best_;
  double told_ = kImpossible;
  Stopwatch since_telling_;
  double pause_ = 0;
};

class OrderDesk final : public Desk {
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
class LeaseDesk final : public Desk {
 public:
  LeaseDesk(Post& post, Job job, Hbfs& search) : post_(post), job_(job), search_(search) {}

  void receive(int from, Message& message) override;
  void tick() override;

 private:
  struct Request {
    int helper;
    std::size_t most;
    Stopwatch age;
  };

  Post& post_;
  const Job job_;
  Hbfs& search_;
  std::deque<Request> requests_;
};

}  // namespace costshift::cluster
