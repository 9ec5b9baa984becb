#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "bench/driver/runner.h"

namespace costshift::bench {

inline constexpr int kProjectedThreads = 64;

struct NamedPhase {
  std::string_view name;
  PhaseStatistics Statistics::*member;
};

inline constexpr std::array<NamedPhase, 6> kNamedPhases = {{
    {"simplify", &Statistics::simplify},
    {"order", &Statistics::order},
    {"tighten", &Statistics::tighten},
    {"eliminate", &Statistics::eliminate},
    {"local_search", &Statistics::local_search},
    {"search", &Statistics::search},
}};

/// A figure, or nothing where it does not apply or could not be measured.
using Figure = std::optional<double>;

/// The medians of one Cell. docs/benchmarking.md defines each figure.
struct Summary {
  const Series* series = nullptr;
  int threads = 1;
  int repeats = 0;
  bool oversubscribed = false;
  /// A time or node limit ended some run, so its time says nothing about its speed.
  bool limited = false;
  Figure seconds, min_seconds, max_seconds, spread, total_seconds;
  Figure speedup, efficiency;
  /// In the model's own units: costs, or log10.
  Figure value, gap;
  Figure seconds_to_gap;
  Figure entries_per_second, sweeps_per_second, nodes_per_second, samples_per_second;
  Figure nodes, relative_nodes, steals, cancelled_share, idle_share;
  Figure peak_bytes;
  /// Work over critical path, for each of kNamedPhases.
  std::array<Figure, kNamedPhases.size()> parallelism;
  Figure serial_share, karp_flatt, projected_speedup;
};

std::vector<Summary> summarise(const Results& results, int cores);

/// The medians of the recorded runs at one thread count. Nothing here was measured on that many
/// cores, except `measured_seconds`.
struct Projected {
  const Series* series = nullptr;
  int cores = 0;
  Figure seconds, baseline_seconds, speedup, serial_share, relative_nodes;
  /// Of whole runs on as many real cores, if there were any.
  Figure measured_seconds;
};

std::vector<Projected> project(const Results& results, int real_cores);

/// The nodes at one thread of every "search" workload, and of every other under a node limit alone.
/// None unless there are some, all repeats agree and nothing depended on the clock.
std::optional<std::uint64_t> fingerprint(const Results& results);

}  // namespace costshift::bench
