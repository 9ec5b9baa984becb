#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>

#include "cluster/communicator.h"
#include "platform/stop.h"

namespace costshift::cluster {

/// A helper's default handler. What cannot wait takes effect at once: a job's end, a pause, the
/// cutoff. The rest waits for the helper's own thread. Any thread may call any method.
class Mailbox final : public DefaultHandler {
 public:
  struct JobState {
    Job job = kNoJob;
    /// Requested when the job ends.
    Stop stop;
    std::atomic<bool> is_active = false;
  };
  struct Envelope {
    Message message;
    std::shared_ptr<const JobState> state;
  };

  explicit Mailbox(Communicator& communicator) : communicator_(communicator) {}

  /// The next envelope about a job that is still open. None once `stop` is requested, since later
  /// messages are about another run.
  std::optional<Envelope> take(const Stop& stop);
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
  Communicator& communicator_;
  std::atomic<double> cutoff_ = kImpossible;
  std::atomic<bool> is_dismissed_ = false;

  std::mutex mutex_;  // guards the rest
  std::condition_variable woken_;
  bool is_woken_ = false;
  std::map<Job, std::shared_ptr<JobState>> open_jobs_;
  std::deque<Envelope> letters_;
};

}  // namespace costshift::cluster
