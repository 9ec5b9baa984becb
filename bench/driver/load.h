#pragma once

#include <cstddef>
#include <stop_token>

#include "bench/driver/plan.h"
#include "costshift/model.h"

namespace costshift::bench {

struct LoadedModel {
  Model model;
  Evidence evidence;
};

/// Generates or reads a model. Throws InputError, MemoryLimitError or Interrupted.
LoadedModel load(const ModelSpec& spec, std::size_t memory_limit, const std::stop_token& stop);

}  // namespace costshift::bench
