#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

namespace costshift::report {

/// Appends `text` as a JSON string. A byte outside valid UTF-8 becomes the four characters \xNN,
/// which keeps different names different.
void append_json_string(std::string& json, std::string_view text);

/// Text that is handed to a sink in pieces as it grows, so that a long result is never held whole.
/// Without a sink it only grows.
class TextBuffer {
 public:
  using Sink = std::function<void(std::string_view)>;

  explicit TextBuffer(Sink sink = {}) : sink_(std::move(sink)) {}

  /// What the sink has not had yet. Writers append to it.
  std::string& text() { return text_; }

  void flush_if_full() {
    constexpr std::size_t kPieceBytes = 1 << 16;
    if (text_.size() >= kPieceBytes) flush();
  }

  void flush() {
    if (!sink_) return;
    sink_(text_);
    text_.clear();
  }

 private:
  Sink sink_;
  std::string text_;
};

}  // namespace costshift::report
