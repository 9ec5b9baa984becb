#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>

#include "cluster/post.h"
#include "platform/stop.h"

namespace costshift::cluster {

/// A helper's reception. What cannot wait takes effect at once: a job's end, a change of shift, the
/// cutoff. The rest waits for the helper's own thread. Any thread may call any method.
class Mailbox final : public Reception {
 public:
  struct JobState {
    Job job = kNoJob;
    /// Requested when the job ends.
    Stop stop;
    std::atomic<bool> is_active = false;
  };
  struct Letter {
    Message message;
    std::shared_ptr<const JobState> state;
  };

  explicit Mailbox(Post& post) : post_(post) {}

  /// The next letter about a job that is still open. None once `stop` is requested, since later
  /// letters are about another run.
  std::optional<Letter> take(const Stop& stop);
  /// Until there may be something to do.
  void wait(double seconds);
  void wake();

  double cutoff() const { return cutoff_; }
  bool is_dismissed() const { return is_dismissed_; }

  void receive(int from, Message& message) override;
  /// Tells the first rank, which ends the run.
  void fail(std::exception_ptr error) override;
  void dismiss() override;

 private:
  Post& post_;
  std::atomic<double> cutoff_ = kImpossible;
  std::atomic<bool> is_dismissed_ = false;

  std::mutex mutex_;  // guards the rest
  std::condition_variable woken_;
  bool is_woken_ = false;
  std::map<Job, std::shared_ptr<JobState>> open_jobs_;
  std::deque<Letter> letters_;
};

}  // namespace costshift::cluster
