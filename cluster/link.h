#pragma once

#include <memory>
#include <optional>
#include <string>

namespace costshift::cluster {

/// Carries bytes between ranks, in order between any two of them. No call waits, and all come from
/// the thread that made it. A seam: MPI is behind it, and in tests, queues between threads.
class Link {
 public:
  struct Packet {
    int from;
    std::string bytes;
  };

  virtual ~Link() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;

  /// It holds on to the bytes until they have gone.
  virtual void send(int to, std::shared_ptr<const std::string> bytes) = 0;
  /// Also moves along whatever is under way.
  virtual std::optional<Packet> receive() = 0;
  /// In either direction.
  virtual std::size_t bytes_under_way() const = 0;
};

}  // namespace costshift::cluster
