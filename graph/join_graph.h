#pragma once

#include <boost/graph/adjacency_list.hpp>
#include <span>

#include "graph/mini_buckets.h"

namespace costshift {

struct JoinEdge {
  /// The variables that both ends hold.
  Scope separator;
  /// From a mini-bucket to the one that receives its message.
  bool carries_message = false;
};

/// Vertex i is table or mini-bucket i.
using JoinGraph =
    boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property, JoinEdge>;

/// How the mini-buckets of one bucket are joined.
enum class Links {
  kChain,     ///< Each to the next, as in the paper.
  kOverlaps,  ///< So that any two agree on all that they share, which gives a tighter bound.
};

JoinGraph mini_bucket_graph(const MiniBuckets& buckets, Links links, const Stop& stop);

/// The graph of the paper's Algorithm 2: an edge between tables that overlap. At a hub, where all
/// pairs would be quadratic, each table is joined to those with the most similar scopes.
JoinGraph overlap_graph(int variable_count, std::span<const Scope> scopes, const Stop& stop);

}  // namespace costshift
