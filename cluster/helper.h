#pragma once

#include "cluster/post.h"
#include "cluster/seat.h"

namespace costshift::cluster {

/// The life of any rank but the first: opens the post, works for one run after another, and returns
/// when the first rank has closed. It needs no model. Errors go to the first rank.
void serve_as_helper(Post& post, Seat seat);

}  // namespace costshift::cluster
