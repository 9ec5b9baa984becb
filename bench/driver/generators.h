#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <vector>

#include "costshift/model.h"

namespace costshift::bench {

struct Parameter {
  std::string name;
  double fallback = 0;
  double min = 0;
  double max = 0;
  bool whole = true;
};

using Arguments = std::map<std::string, double>;

class ModelBuilder;

/// A family of seeded random models. Benchmarks are compared across releases, so the model that
/// given arguments make must never change.
struct Generator {
  std::string name;
  std::vector<Parameter> parameters;
  void (*build)(const Arguments&, ModelBuilder&) = nullptr;

  /// Missing arguments take their fallbacks. Throws MemoryLimitError rather than exceed `bytes`.
  Model generate(Arguments arguments, std::uint64_t seed,
                 std::size_t bytes = std::numeric_limits<std::size_t>::max()) const;
};

const std::vector<Generator>& generators();

}  // namespace costshift::bench
