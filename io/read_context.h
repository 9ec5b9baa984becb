#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "costshift/io.h"
#include "io/log_cache.h"

namespace costshift {

/// What all stages of reading one file share: its name, the memory used so far, the caller's
/// options, and recent logarithms.
class ReadContext {
 public:
  explicit ReadContext(std::string name, ReadOptions options = {})
      : name_(std::move(name)), options_(std::move(options)) {}

  const std::string& name() const { return name_; }
  LogCache& logs() { return logs_; }
  AxisOrder axis_order() const { return options_.axis_order; }
  int threads() const { return options_.threads; }
  bool counts_solutions() const { return options_.counts_solutions; }
  std::optional<int> slices() const { return options_.slices; }

  /// Whether the caller takes notices.
  bool is_heard() const { return options_.on_notice != nullptr; }
  void note(std::string_view message) const { tell(ReadNotice::Kind::kNote, message); }
  void warn(std::string_view message) const { tell(ReadNotice::Kind::kWarning, message); }

  std::optional<std::size_t> memory_limit() const { return options_.memory_limit; }
  /// Throws MemoryLimitError unless `bytes` more would fit.
  void require(std::size_t bytes) const {
    if (options_.memory_limit && bytes > *options_.memory_limit - used_) refuse(bytes);
  }
  /// Accounts for memory that is about to be allocated.
  void charge(std::size_t bytes) {
    require(bytes);
    used_ += bytes;
  }
  void release(std::size_t bytes) { used_ -= bytes; }
  /// What is charged and not released. Once the text is gone, that is what the result holds.
  std::size_t used() const { return used_; }

  /// Throws Interrupted if the caller asks for it.
  void poll() const;
  /// Polls once per so many bytes or entries of work.
  void count_work(std::size_t amount) {
    work_ += amount;
    if (work_ < kWorkPerPoll) return;
    work_ = 0;
    poll();
  }

  static constexpr std::size_t kWorkPerPoll = 1 << 16;

 private:
  void tell(ReadNotice::Kind kind, std::string_view message) const;
  [[noreturn]] void refuse(std::size_t bytes) const;

  std::string name_;
  ReadOptions options_;
  std::size_t used_ = 0;
  std::size_t work_ = 0;
  LogCache logs_;
};

}  // namespace costshift
