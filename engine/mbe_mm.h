#pragma once

#include <cstddef>

namespace costshift {

/// Replaces `count` marginals of `size` entries, stored one after another, by the shifts that move
/// each `relaxation` of the way to their average. The shifts lie on the grid of `quantum` and sum
/// to exactly zero, except that an entry impossible in one marginal becomes impossible in all.
void to_averaging_shifts(double* marginals, std::size_t count, std::size_t size, double relaxation,
                         double quantum);

}  // namespace costshift
