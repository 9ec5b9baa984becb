#include "cli/memory.h"

#include <fmt/core.h>

#include "io/side_file.h"
#include "platform/resources.h"

namespace costshift::cli {

MemoryBudget::MemoryBudget(const RunConfig& config)
    : limit_(config.options.memory_limit ? *config.options.memory_limit : default_memory_limit()) {
  // Beside its text, an item may be on the command line, and is in the question and its copies.
  constexpr std::size_t kBytesPerItem = 256;
  for (const auto* list :
       {&config.observe, &config.likelihood, &config.query, &config.options.tune}) {
    for (const std::string& text : *list) held_ += kBytesPerItem + 2 * text.size();
  }
  held_ += 2 * sizeof(int) * config.options.order.size();
}

std::size_t MemoryBudget::room_to_read(std::size_t model_bytes) const {
  return costshift::room_to_read(limit_, held_ + model_bytes);
}

/// The solver's own allowance for the program covers this much.
bool MemoryBudget::is_negligible() const {
  constexpr std::size_t kCovered = 256 << 10;
  return held_ <= kCovered;
}

void MemoryBudget::limit(Options& options) const {
  if (is_negligible()) return;
  if (held_ >= limit_) throw MemoryLimitError("no memory is left for the solver");
  options.memory_limit = limit_ - held_;
}

MemoryLimitError MemoryBudget::explain(const MemoryLimitError& error) const {
  if (is_negligible()) return error;
  return MemoryLimitError(
      fmt::format("{} (evidence, cases, settings and results take {} of the {} given)",
                  error.what(), format_size(held_), format_size(limit_)),
      error.largest_z());
}

MemoryLimitError MemoryBudget::explain_reading(const MemoryLimitError& error) const {
  return MemoryLimitError(
      fmt::format("{} (the limit is {}, of which the program and other inputs take the rest)",
                  error.what(), format_size(limit_)));
}

}  // namespace costshift::cli
