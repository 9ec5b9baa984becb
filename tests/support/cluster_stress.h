#pragma once

#include <array>
#include <deque>
#include <mutex>
#include <thread>
#include <vector>

#include "cluster/first_rank.h"
#include "cluster/helper.h"
#include "tests/support/long_proofs.h"

namespace costshift::testing {

/// The messages that a rank has received, by kind.
class Tally {
 public:
  template <typename Kind>
  int of() const {
    return counts_[decltype(cluster::Message::body)(Kind{}).index()];
  }
  void add(const cluster::Message& message) { ++counts_[message.body.index()]; }

 private:
  std::array<std::atomic<int>, std::variant_size_v<decltype(cluster::Message::body)>> counts_{};
};

/// Shows each message that arrives to a reader, which may change it.
class TappedLink final : public cluster::Link {
 public:
  using Reader = std::function<void(cluster::Message&)>;

  TappedLink(std::unique_ptr<Link> link, Reader reader)
      : link_(std::move(link)), reader_(std::move(reader)) {}

  int rank() const override { return link_->rank(); }
  int size() const override { return link_->size(); }
  std::size_t bytes_under_way() const override { return link_->bytes_under_way(); }
  void send(int to, std::shared_ptr<const std::string> bytes) override {
    link_->send(to, std::move(bytes));
  }

  std::optional<Packet> receive() override {
    while (std::optional<Packet> packet = link_->receive()) {
      if (packet->bytes.empty()) return packet;
      if (std::optional<cluster::Message> message = joiner_.add(*packet)) {
        reader_(*message);
        cluster::cut_into_pieces(*message, 0, 1 << 30, [&](std::string whole, bool) {
          packet->bytes = std::move(whole);
        });
        return packet;
      }
    }
    return std::nullopt;
  }

 private:
  const std::unique_ptr<Link> link_;
  const Reader reader_;
  cluster::PieceJoiner joiner_;
};

/// Ranks as threads of this process, with messages in small pieces.
class ThreadCluster {
 public:
  /// `tamper` sees what arrives at the helpers.
  explicit ThreadCluster(
      int size, const TappedLink::Reader& tamper = [](cluster::Message&) {})
      : queues_(size),
        communicator_(connector(0, [this](auto& message) { tally.add(message); }), kPieceBytes) {
    for (int rank = 1; rank < size; ++rank) {
      helpers_.emplace_back([connect = connector(rank, tamper)] {
        cluster::Communicator communicator(connect, kPieceBytes);
        cluster::serve_as_helper(communicator, {});
      });
    }
    first_.emplace(communicator_, cluster::Placement{},
                   cluster::FirstRank::Listeners{[this](const std::string&) { ++warnings; }, {}});
  }

  cluster::FirstRank& first() { return *first_; }

  Tally tally;
  std::atomic<int> warnings = 0;

 private:
  static constexpr std::size_t kPieceBytes = 4096;

  struct Queue {
    std::mutex mutex;
    std::deque<cluster::Link::Packet> packets;
  };

  class QueueLink final : public cluster::Link {
   public:
    QueueLink(int rank, std::vector<Queue>& queues) : rank_(rank), queues_(queues) {}

    int rank() const override { return rank_; }
    int size() const override { return static_cast<int>(queues_.size()); }
    std::size_t bytes_under_way() const override { return 0; }
    void send(int to, std::shared_ptr<const std::string> bytes) override {
      const std::lock_guard lock(queues_[to].mutex);
      queues_[to].packets.push_back({rank_, *bytes});
    }
    std::optional<Packet> receive() override {
      const std::lock_guard lock(queues_[rank_].mutex);
      std::deque<Packet>& packets = queues_[rank_].packets;
      if (packets.empty()) return std::nullopt;
      Packet packet = std::move(packets.front());
      packets.pop_front();
      return packet;
    }

   private:
    const int rank_;
    std::vector<Queue>& queues_;
  };

  std::function<std::unique_ptr<cluster::Link>()> connector(int rank,
                                                            const TappedLink::Reader& reader) {
    return [this, rank, reader] {
      return std::make_unique<TappedLink>(std::make_unique<QueueLink>(rank, queues_), reader);
    };
  }

  std::vector<Queue> queues_;
  cluster::Communicator communicator_;
  std::vector<std::jthread> helpers_;
  std::optional<cluster::FirstRank> first_;
};

/// Solves one seeded model with the helper ranks, at times in instalments, and checks each result.
inline void stress_cluster(int seed, cluster::FirstRank& first, int threads = 1) {
  const LongProof proof(seed);
  const auto prepare = [&](Options& options, Control& control) {
    options.threads = threads;
    first.take_share(options);
    control.crew = &first;
  };
  if (seed % 7 == 3) {
    proof.solve_in_instalments(prepare);
    return;
  }
  Options options = proof.options;
  Control control;
  prepare(options, control);
  proof.check(solve(proof.shaped.model, options, proof.evidence, control));
}

}  // namespace costshift::testing
