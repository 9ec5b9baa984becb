#pragma once

// The sums and products that a search has done, as an arithmetic circuit. One pass back over it
// gives all marginals (Darwiche, JACM 2003).

#include <atomic>
#include <deque>
#include <mutex>

#include "counting/count.h"

namespace costshift::counting {

class Circuit {
 public:
  /// It records nothing more once it has this many bytes.
  explicit Circuit(double bytes) : bytes_left_(bytes), is_whole_(bytes > 0) {}

  /// Whether it has recorded everything so far.
  bool is_whole() const { return is_whole_.load(std::memory_order_relaxed); }
  /// Adds up a component's branches. Any thread may call it.
  Counted add(const Branches& branches);

  /// The chance of each literal under a product of its nodes. It must be whole.
  std::vector<double> chances(const Product& root, const Formula& formula) const;

 private:
  struct Branch {
    /// Of its node's sum.
    double share;
    std::size_t end_of_factors;
  };

  std::mutex mutex_;  // guards the next three
  double bytes_left_;
  /// Two for each node. A node comes after those that it multiplies.
  std::deque<Branch> branches_;
  std::deque<Product::Factor> factors_;
  std::atomic<bool> is_whole_;
};

}  // namespace costshift::counting
