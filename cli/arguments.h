#pragma once

#include <filesystem>
#include <string>

#include "costshift/config.h"
#include "costshift/solve.h"

namespace costshift::cli {

/// What the command line asks for.
struct Request {
  enum class Action {
    kPrint,
    kSolve,
    kBound,
    kInfo,
    kConvert,
    kBench,
    kMarginals,
    kPartition,
    kSample
  };

  Action action = Action::kPrint;
  /// For kPrint: help, the version, the schema, a completion script or the manual page.
  std::string text;
  std::filesystem::path config_file;
  /// The configuration file's settings, overridden by the flags. `convert` reads `model` and
  /// writes `output`; `bench` reads its configuration itself, and has only flags here.
  RunConfig config;
  /// Whether `solutions` was asked for, even if only one.
  bool list_solutions = false;
  /// The other ranks of costshift-mpi, or null.
  HelperRanks* helper_ranks = nullptr;

  bool sums() const { return action == Action::kMarginals || action == Action::kPartition; }
};

/// Throws OptionError for wrong usage, and what `read_config` throws.
Request parse_arguments(int argc, const char* const* argv);

}  // namespace costshift::cli
