#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "cluster/link.h"
#include "cluster/messages.h"

// A message travels in pieces, since MPI counts in `int`, and since a plan may be too large to hold
// twice. Each piece starts with the message's number and whether it is the last.
namespace costshift::cluster {

/// Calls `send` with each piece, as soon as it is full.
void cut_into_pieces(const Message& message, std::uint64_t number, std::size_t piece_bytes,
                     const std::function<void(std::string piece, bool is_last)>& send);

class PieceJoiner {
 public:
  /// Returns the message that this piece completes, if any.
  std::optional<Message> add(Link::Packet piece);

 private:
  /// By sender and number.
  std::map<std::pair<int, std::string>, std::deque<std::string>> unfinished_;
};

}  // namespace costshift::cluster
