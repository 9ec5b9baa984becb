#pragma once

#include <cstdint>

#include "costshift/model.h"

namespace costshift::testing {

/// A model small enough to enumerate, with tables, soft and hard clauses, cliques of disequalities
/// and constraints of every kind. Most have costs, and most can be satisfied.
Model random_constrained_model(std::uint64_t seed);

/// Each edge of a random graph costs 1 or 2 if its ends have the same colour.
Model random_colouring(int vertices, int colours, std::uint64_t seed);

/// Several knapsacks over the same items, each of which costs something to leave out.
Model random_knapsacks(int items, int knapsacks, std::uint64_t seed);

}  // namespace costshift::testing
