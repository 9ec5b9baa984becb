#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "bench/driver/generators.h"
#include "costshift/options.h"

namespace costshift::bench {

/// A model to generate or, without a generator, to read.
struct ModelSpec {
  std::string name;
  const Generator* generator = nullptr;
  Arguments arguments;
  std::uint64_t seed = 1;
  std::filesystem::path file;
  /// Empty: the evidence beside the file, if there is any.
  std::filesystem::path evidence;
};

/// The part of a run that a workload times.
enum class Focus { kTighten, kEliminate, kSearch, kWhole };

struct Workload {
  std::string name;
  /// "search", "solve", "marginals", "partition", "mmap", or the name of a method of `bound`.
  std::string kind;
  Focus focus = Focus::kWhole;
  Options options;
  /// Give every run the model's one order, instead of letting each find its own.
  bool fixed_order = true;
  std::vector<std::string> models;
  /// Rising. Speed-ups are relative to the first.
  std::vector<int> threads;
  int repeats = 1;
  /// The variables that "mmap" maximises.
  std::vector<int> query{};
  /// Core counts of simulated machines, on each of which a recorded run is replayed.
  std::vector<int> projected_cores{};

  bool sums() const { return kind == "marginals" || kind == "partition" || kind == "mmap"; }
  bool has_gap() const { return kind == "solve" || kind == "mmap"; }
  bool runs_on(const std::string& model) const;
  bool is_bound() const { return focus == Focus::kTighten || focus == Focus::kEliminate; }
};

/// What a benchmark's configuration asks for.
struct Plan {
  std::vector<ModelSpec> models;
  std::vector<Workload> workloads;
  /// Common to all workloads, and used to find each model's order.
  Options options;
  std::filesystem::path output;
  /// Of the simulated machines' memory, in bytes a second.
  double bandwidth = 1e11;

  int run_count() const;
  int most_threads() const;
};

/// The memory that reading a configuration may take. The limit of the runs is not known before.
inline constexpr std::size_t kMostPlanBytes = 64 << 20;

/// Parses the text of the configuration `file`, for a machine with `cores`.
/// Throws OptionError ("FILE:LINE: KEY: ...") or MemoryLimitError.
Plan parse_plan(std::string_view text, const std::filesystem::path& file, int cores);

/// Whole solves of one model on 1, 2, 4 and so on up to all cores.
Plan plan_for_model(const std::filesystem::path& file, Options options, int cores);

}  // namespace costshift::bench
