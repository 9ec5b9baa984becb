#include "cluster/pieces.h"

#include <algorithm>
#include <istream>
#include <ostream>

namespace costshift::cluster {
namespace {

constexpr std::size_t kNumberBytes = sizeof(std::uint64_t);
constexpr std::size_t kHeadBytes = kNumberBytes + 1;

class PieceOutput final : public std::streambuf {
 public:
  using Sender = std::function<void(std::string, bool)>;

  PieceOutput(std::uint64_t number, std::size_t piece_bytes, const Sender& send)
      : head_(std::string(reinterpret_cast<const char*>(&number), kNumberBytes) + '\0'),
        piece_(head_),
        full_size_(kHeadBytes + piece_bytes),
        send_(send) {}

  void finish() {
    piece_[kNumberBytes] = 1;
    send_(std::move(piece_), true);
  }

 private:
  std::streamsize xsputn(const char* bytes, std::streamsize count) override {
    for (std::string_view left(bytes, count); !left.empty();) {
      if (piece_.size() == full_size_) send_(std::exchange(piece_, head_), false);
      const std::string_view part = left.substr(0, full_size_ - piece_.size());
      piece_ += part;
      left.remove_prefix(part.size());
    }
    return count;
  }

  const std::string head_;
  std::string piece_;
  const std::size_t full_size_;
  const Sender& send_;
};

/// Frees each piece once it has been read.
class PieceInput final : public std::streambuf {
 public:
  explicit PieceInput(std::deque<std::string> pieces) : pieces_(std::move(pieces)) {}

 private:
  int_type underflow() override {
    if (gptr() != nullptr) pieces_.pop_front();
    if (pieces_.empty()) {
      setg(nullptr, nullptr, nullptr);
      return traits_type::eof();
    }
    std::string& piece = pieces_.front();
    setg(piece.data(), piece.data() + kHeadBytes, piece.data() + piece.size());
    return traits_type::to_int_type(*gptr());
  }

  std::deque<std::string> pieces_;
};

}  // namespace

void cut_into_pieces(const Message& message, std::uint64_t number, std::size_t piece_bytes,
                     const std::function<void(std::string piece, bool is_last)>& send) {
  PieceOutput buffer(number, piece_bytes, send);
  std::ostream output(&buffer);
  write_message(output, message);
  buffer.finish();
}

std::optional<Message> PieceJoiner::add(Link::Packet piece) {
  const bool is_last = piece.bytes[kNumberBytes] != 0;
  const std::pair key(piece.from, piece.bytes.substr(0, kNumberBytes));
  unfinished_[key].push_back(std::move(piece.bytes));
  if (!is_last) return std::nullopt;
  PieceInput buffer(std::move(unfinished_.extract(key).mapped()));
  std::istream input(&buffer);
  return read_message(input);
}

}  // namespace costshift::cluster
