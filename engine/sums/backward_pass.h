#pragma once

#include <functional>

#include "graph/mini_buckets.h"

namespace costshift {

/// Calls `process(variable)` for each bucket, after the buckets that it sends to. Independent
/// buckets run at once, and small ones share a task.
void for_each_bucket_backward(const MiniBuckets& buckets,
                              const std::function<void(int variable)>& process);

}  // namespace costshift
