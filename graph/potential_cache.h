#pragma once

#include <array>
#include <cstddef>
#include <utility>

#include "costshift/potential.h"

namespace costshift {

/// Remembers what was made of the last few shared potentials, so that tables which shared one
/// before some change share its result too. `How` holds whatever else the result depends on.
template <typename How>
class PotentialCache {
 public:
  /// The result of `make()`, unless that is known already.
  template <typename Make>
  Potential get(const Potential& source, const How& how, const Make& make) {
    if (!source.is_shared()) return make();
    for (const Entry& entry : entries_) {
      if (entry.source.data() == source.data() && entry.how == how) return entry.result;
    }
    Entry& oldest = entries_[made_++ % entries_.size()];
    oldest.source = {};       // in case `make` throws
    Potential held = source;  // `make` may move from it
    oldest.result = make();
    oldest.how = how;
    oldest.source = std::move(held);
    return oldest.result;
  }

 private:
  struct Entry {
    /// Held, so that no other potential gets its address.
    Potential source;
    How how{};
    Potential result;
  };

  std::array<Entry, 8> entries_;
  std::size_t made_ = 0;
};

}  // namespace costshift
