#pragma once

#include <cstdint>

#include "graph/random.h"
#include "platform/stop.h"
#include "search/local/landscape.h"

namespace costshift {

/// Frees up to `size` variables near a random one, with all their values, and gives the dynamic
/// search a little work to improve them. It suits large domains, where a region that can be
/// eliminated exactly is tiny. Returns the work done.
std::int64_t improve_neighbourhood(const Landscape& landscape, int size, Assignment& values,
                                   Random& random, const Stop& stop);

/// The most memory that it takes.
double neighbourhood_bytes(const Problem& problem);

}  // namespace costshift
