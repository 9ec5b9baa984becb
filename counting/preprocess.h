#pragma once

#include "counting/formula.h"
#include "counting/tuning.h"

namespace costshift::counting {

/// Makes the formula smaller, and keeps its sum. It fixes the backbone, merges equivalent Booleans
/// and shortens clauses. If it `may_eliminate`, it also resolves away Booleans that the others
/// define (Lagniez, Lonca and Marquis, IJCAI 2016), whose marginals are then lost.
///
/// Returns false if the work ran out first; another call goes on from there. Throws Interrupted.
bool preprocess(Formula& formula, bool may_eliminate, double work, const CountingTuning& tuning,
                const Stop& stop);

}  // namespace costshift::counting
