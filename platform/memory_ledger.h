#pragma once

#include <atomic>
#include <utility>

namespace costshift {

/// What the memory limit leaves, in bytes. Stages plan by it before they allocate. Any thread may
/// call any method.
class MemoryLedger {
 public:
  /// Bytes that go back to the ledger when this ends.
  class Loan {
   public:
    Loan() = default;
    Loan(Loan&& other) noexcept
        : ledger_(std::exchange(other.ledger_, nullptr)), bytes_(other.bytes_) {}
    Loan& operator=(Loan other) noexcept {
      std::swap(ledger_, other.ledger_);
      std::swap(bytes_, other.bytes_);
      return *this;
    }
    ~Loan() {
      if (ledger_ != nullptr) ledger_->room_ += bytes_;
    }
    double bytes() const { return bytes_; }

   private:
    friend class MemoryLedger;
    Loan(MemoryLedger* ledger, double bytes) : ledger_(ledger), bytes_(bytes) {}

    MemoryLedger* ledger_ = nullptr;
    double bytes_ = 0;
  };

  explicit MemoryLedger(double limit) : limit_(limit), room_(limit) {}

  double limit() const { return limit_; }
  double room() const { return room_; }

  /// Sets bytes aside for good, or for as long as the loan lives. Both throw MemoryLimitError.
  void reserve(double bytes, const char* purpose);
  [[nodiscard]] Loan borrow(double bytes, const char* purpose);
  /// Takes back what was set aside for good since there was this room. No later loan may be left.
  void release_up_to(double room) { room_ = room; }

 private:
  const double limit_;
  std::atomic<double> room_;
};

}  // namespace costshift
