#pragma once

#include <cstddef>
#include <string>

#include "costshift/config.h"
#include "costshift/errors.h"

namespace costshift::cli {

/// Shares the memory limit between the solver and what the program holds beside it: evidence,
/// cases, long lists of settings, and results that are not yet written.
class MemoryBudget {
 public:
  /// Starts with what the configuration itself holds.
  explicit MemoryBudget(const RunConfig& config);

  void hold(std::size_t bytes) { held_ += bytes; }
  /// What is left for reading another file, beside a model of that size.
  std::size_t room_to_read(std::size_t model_bytes) const;
  /// Lowers the limit of `options` by what is held. Throws MemoryLimitError if nothing is left.
  void limit(Options& options) const;
  /// The solver's refusal names the limit that it was given. This adds the rest of the user's.
  MemoryLimitError explain(const MemoryLimitError& error) const;
  /// A reader's refusal names only the room that it had. This adds the user's limit.
  MemoryLimitError explain_reading(const MemoryLimitError& error) const;

 private:
  bool is_negligible() const;

  std::size_t limit_;
  std::size_t held_ = 0;
};

}  // namespace costshift::cli
