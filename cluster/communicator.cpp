#include "cluster/communicator.h"

#include <algorithm>
#include <chrono>

namespace costshift::cluster {
namespace {

using Seconds = std::chrono::duration<double>;

// Pauses between looks. Each look takes the core from a worker for some microseconds.
constexpr double kShortestPause = 3e-5;
constexpr double kUsualPause = 1e-3;
constexpr double kLongestPause = 4e-3;
constexpr double kSilence = 0.1;
constexpr std::size_t kBytesWorthHurrying = 1 << 17;
constexpr int kPiecesPerLook = 256;
constexpr double kSecondsToSayGoodbye = 5;

}  // namespace

Communicator::Communicator(const std::function<std::unique_ptr<Link>()>& connect,
                           std::size_t piece_bytes)
    : piece_bytes_(piece_bytes) {
  std::promise<void> connected;
  std::future<void> connection = connected.get_future();
  std::promise<void> closed;
  closed_ = closed.get_future();
  thread_ = std::jthread(
      [this, &connect, connected = std::move(connected), closed = std::move(closed)]() mutable {
        std::unique_ptr<Link> link;
        try {
          link = connect();
        } catch (...) {
          return connected.set_exception(std::current_exception());
        }
        rank_ = link->rank();
        size_ = link->size();
        thread_id_ = std::this_thread::get_id();
        connected.set_value();
        run(std::move(link));
        closed.set_value();
      });
  connection.get();
}

void Communicator::open(DefaultHandler& default_handler) {
  const std::lock_guard lock(mutex_);
  default_handler_ = &default_handler;
  changed_.notify_one();
}

void Communicator::close() {
  {
    const std::lock_guard lock(mutex_);
    is_closing_ = true;
    changed_.notify_one();
  }
  std::shared_future<void>(closed_).wait_for(Seconds(2 * kSecondsToSayGoodbye));
}

void Communicator::attach(Job job, Handler& handler) {
  const std::lock_guard lock(handlers_mutex_);
  handlers_[job] = &handler;
}

void Communicator::detach(Job job) {
  const std::lock_guard lock(handlers_mutex_);
  handlers_.erase(job);
}

void Communicator::enqueue(int to, const Message& message, bool may_wait) {
  std::weak_ptr<const std::string> last_piece;
  cut_into_pieces(message, ++last_number_, piece_bytes_, [&](std::string piece, bool is_last) {
    const auto bytes = std::make_shared<const std::string>(std::move(piece));
    std::unique_lock lock(mutex_);
    while (may_wait && !is_last && !last_piece.expired() && !is_closing_ &&
           std::this_thread::get_id() != thread_id_) {
      lock.unlock();
      std::this_thread::sleep_for(Seconds(kShortestPause));
      lock.lock();
    }
    last_piece = bytes;
    if (is_closing_) return;
    outbox_.push_back({to, bytes});
    changed_.notify_one();
  });
}

void Communicator::ask(int to, const Message& message) {
  {
    const std::lock_guard lock(mutex_);
    since_question_ = Stopwatch();
  }
  send(to, message);
}

void Communicator::run(std::unique_ptr<Link> link) {
  {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return default_handler_ != nullptr || is_closing_; });
  }
  while (send_waiting(*link) && goodbyes_ == 0) {
    deliver(*link);
    rest(*link);
  }
  {
    const std::lock_guard lock(mutex_);
    is_closing_ = true;
  }
  if (goodbyes_ > 0) default_handler_->dismiss();
  // MPI would wait for ever for a rank that has not answered, so that link is left as it is.
  if (!say_goodbye(*link)) [[maybe_unused]]
    const Link* abandoned = link.release();
}

/// Returns false once it is to close.
bool Communicator::send_waiting(Link& link) {
  std::unique_lock lock(mutex_);
  const std::vector<Outgoing> waiting = std::exchange(outbox_, {});
  const bool goes_on = !is_closing_;
  lock.unlock();
  for (const auto& [to, bytes] : waiting) {
    for (int rank = 0; rank < size_; ++rank) {
      if (to == kOthers ? rank != rank_ : rank == to) link.send(rank, bytes);
    }
    silence_ = Stopwatch();
  }
  return goes_on;
}

void Communicator::deliver(Link& link) {
  const std::lock_guard lock(handlers_mutex_);
  try {
    for (int count = 0; count < kPiecesPerLook; ++count) {
      std::optional<Link::Packet> piece = link.receive();
      if (!piece) break;
      silence_ = Stopwatch();
      const int from = piece->from;
      if (piece->bytes.empty()) {
        ++goodbyes_;
      } else if (std::optional<Message> message = joiner_.add(std::move(*piece))) {
        const auto own = handlers_.find(message->job);
        const bool has_handler = own != handlers_.end() && !message->is<JobEnds, ShiftChanges>();
        (has_handler ? own->second : default_handler_)->receive(from, *message);
      }
    }
    for (const auto& [job, handler] : handlers_) handler->tick();
  } catch (...) {
    default_handler_->fail(std::current_exception());
  }
}

void Communicator::rest(const Link& link) {
  std::unique_lock lock(mutex_);
  const double longest = link.bytes_under_way() > kBytesWorthHurrying ? kShortestPause
                         : silence_.seconds() < kSilence              ? kUsualPause
                                                                      : kLongestPause;
  const double pause = std::clamp(since_question_.seconds() / 8, kShortestPause, longest);
  changed_.wait_for(lock, Seconds(pause), [this] { return !outbox_.empty() || is_closing_; });
}

/// An empty packet is each rank's last to each other. Returns whether all have come and gone.
bool Communicator::say_goodbye(Link& link) {
  const auto goodbye = std::make_shared<const std::string>();
  for (int rank = 0; rank < size_; ++rank) {
    if (rank != rank_) link.send(rank, goodbye);
  }
  for (const Stopwatch watch; watch.seconds() < kSecondsToSayGoodbye;) {
    while (const std::optional<Link::Packet> piece = link.receive()) {
      goodbyes_ += piece->bytes.empty() ? 1 : 0;
    }
    if (goodbyes_ == size_ - 1 && goodbye.use_count() == 1 && link.bytes_under_way() == 0)
      return true;
    std::this_thread::sleep_for(Seconds(kUsualPause));
  }
  return false;
}

}  // namespace costshift::cluster
