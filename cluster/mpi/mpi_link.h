#pragma once

#include <memory>

#include "cluster/link.h"
#include "cluster/placement.h"

namespace costshift::cluster {

/// What the ranks learn of each other as they start.
struct Survey {
  Placement placement;
  /// Machines on which the ranks together may use fewer cores than their launcher.
  int confined_machines = 0;
  bool has_mixed_releases = false;
};

/// Starts MPI, which ends with the link. Once in a process.
std::unique_ptr<Link> connect_by_mpi(Survey& survey);

}  // namespace costshift::cluster
