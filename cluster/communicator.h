#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <future>
#include <map>
#include <mutex>
#include <thread>
#include <vector>

#include "cluster/pieces.h"
#include "platform/stopwatch.h"

namespace costshift::cluster {

inline constexpr int kFirstRank = 0;

/// Where the messages about one job arrive. The communicator's thread calls it.
class Handler {
 public:
  virtual ~Handler() = default;
  virtual void receive(int from, Message& message) = 0;
  /// After each look for messages.
  virtual void tick() {}
};

/// The handler for jobs that have none of their own.
class DefaultHandler : public Handler {
 public:
  /// A handler has thrown this, or a message could not be read.
  virtual void fail(std::exception_ptr error) = 0;
  /// Another rank has closed its communicator, so this one is closing too.
  virtual void dismiss() {}
};

/// A rank's messages. One thread of its own uses the link, and sleeps between its looks, since a
/// blocking receive would spin. Any thread may call any method.
class Communicator {
 public:
  static constexpr int kOthers = -1;

  /// `connect` is called on that thread. What it throws is passed on.
  explicit Communicator(const std::function<std::unique_ptr<Link>()>& connect,
                        std::size_t piece_bytes = 1 << 24);
  ~Communicator() { close(); }

  int rank() const { return rank_; }
  int size() const { return size_; }

  /// Nothing arrives before this. The default handler must live until `close`.
  void open(DefaultHandler& default_handler);
  /// Returns once all ranks have closed, or some have failed to for a few seconds.
  void close();

  void attach(Job job, Handler& handler);
  /// Waits for a call of the handler that is under way.
  void detach(Job job);

  /// To one rank, or to `kOthers`. It never waits, so the caller may hold a handler's lock.
  void send(int to, const Message& message) { enqueue(to, message, false); }
  /// The same, for a message too large to hold twice: it waits between the pieces. The caller must
  /// hold no lock that a handler takes.
  void stream(int to, const Message& message) { enqueue(to, message, true); }
  /// As `send`, for a question: it looks for messages more often for a while.
  void ask(int to, const Message& message);

 private:
  struct Outgoing {
    int to;
    std::shared_ptr<const std::string> bytes;
  };

  void enqueue(int to, const Message& message, bool may_wait);
  void run(std::unique_ptr<Link> link);
  bool send_waiting(Link& link);
  void deliver(Link& link);
  void rest(const Link& link);
  bool say_goodbye(Link& link);

  const std::size_t piece_bytes_;
  int rank_ = 0, size_ = 1;
  std::atomic<std::uint64_t> last_number_ = 0;

  // For its thread alone.
  PieceJoiner joiner_;
  int goodbyes_ = 0;
  Stopwatch silence_;

  std::mutex handlers_mutex_;
  std::map<Job, Handler*> handlers_;

  std::mutex mutex_;  // guards the next five
  std::condition_variable changed_;
  DefaultHandler* default_handler_ = nullptr;
  std::vector<Outgoing> outbox_;
  Stopwatch since_question_;
  bool is_closing_ = false;

  std::shared_future<void> closed_;
  std::thread::id thread_id_;
  std::jthread thread_;
};

}  // namespace costshift::cluster
