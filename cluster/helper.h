#pragma once

#include "cluster/communicator.h"
#include "cluster/placement.h"

namespace costshift::cluster {

/// The life of any rank but the first: opens the communicator, works for one run after another, and
/// returns when the first rank has closed. It needs no model. Errors go to the first rank.
void serve_as_helper(Communicator& communicator, Placement placement);

}  // namespace costshift::cluster
