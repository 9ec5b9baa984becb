#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "costshift/errors.h"
#include "costshift/options.h"
#include "costshift/result.h"

namespace costshift {

/// All that a configuration file or a command line says: the solver's options, and what to read
/// and write. An empty path stands for none.
struct RunConfig {
  Options options;

  /// "-" is standard input.
  std::filesystem::path model;
  /// The name of the model's format. Empty: by the file's extension.
  std::string format;
  std::filesystem::path evidence;
  /// Without `evidence`, use the evidence file beside the model if there is one.
  bool find_evidence = true;
  /// Observations, each "VARIABLE=VALUE".
  std::vector<std::string> observe;
  /// A file that holds `options.order`.
  std::filesystem::path order;

  std::filesystem::path write_order;
  std::filesystem::path output;
  std::filesystem::path trace;
  std::filesystem::path write_join_graph;
  std::filesystem::path write_pseudo_tree;
  bool json = false;
  bool quiet = false;
  /// The name of the `AxisOrder` of the model's tables.
  std::string axis_order = "auto";

  /// Variables by name or index, and a file of more.
  std::vector<std::string> query{};
  std::filesystem::path query_file{};
  /// Soft evidence, each "VARIABLE=W1,W2,...".
  std::vector<std::string> likelihood{};
  /// CSV, with a question in each row.
  std::filesystem::path cases{};
  /// Unrolls a dynamic network to this many slices, in place of the file's own number.
  std::optional<int> slices{};
  /// Ends the report for people with what each subsolver took and found.
  bool statistics = false;
  /// A file that holds `options.start`.
  std::filesystem::path start{};
};

/// Reads a JSON configuration, which may carry comments. Its paths are relative to the file.
/// Throws InputError if it cannot be read, and OptionError ("FILE:LINE: ...") if it is wrong.
RunConfig read_config(const std::filesystem::path& path);

/// The same, but throws MemoryLimitError rather than take more than `memory_limit` bytes.
RunConfig read_config(const std::filesystem::path& path, std::size_t memory_limit);

/// `base`, changed by a JSON object whose keys are fields of Options. Throws OptionError.
Options options_from_json(std::string_view json, const Options& base = {});

/// A JSON object with every field, which `options_from_json` reads back to equal options.
std::string to_json(const Options& options);

/// The JSON Schema of a configuration file.
std::string config_schema();

/// The commands of the program that a setting applies to, as bits.
enum Commands : unsigned {
  kSolveCommand = 1,
  kBoundCommand = 2,
  kInfoCommand = 4,
  kMarginalsCommand = 8,
  kPartitionCommand = 16,
  kSampleCommand = 32
};

/// Describes one setting, for building a command line or a manual.
struct Setting {
  /// The JSON key. The flag has '-' for '_'.
  std::string name;
  /// Stands for the value in help, such as "FILE". Empty for a switch.
  std::string placeholder;
  /// The values allowed, in words.
  std::string allowed;
  /// The default, as a value or in words.
  std::string default_text;
  std::string help;
  /// A heading shared by related settings.
  std::string group;
  unsigned commands = 0;
  /// Each use adds a value instead of replacing the last.
  bool repeatable = false;
};

std::vector<Setting> settings();

/// Changes one setting to a value as typed on a command line. Throws OptionError.
void apply_setting(RunConfig& config, std::string_view name, std::string_view text);

/// The candidate that `word` is most likely a misspelling of; empty if there are none.
std::string nearest_name(std::string_view word, const std::vector<std::string>& candidates);

/// The names used in flags and JSON, such as "fglp+mbe" and "time_limit".
std::string_view name_of(Heuristic heuristic);
std::string_view name_of(Method method);
std::string_view name_of(Schedule schedule);
std::string_view name_of(Search search);
std::string_view name_of(Status status);
std::string_view name_of(SumStatus status);
std::string_view name_of(StopReason reason);
std::string_view name_of(Phase phase);

/// The inverses of `name_of`. They throw OptionError, listing the valid names.
Heuristic parse_heuristic(std::string_view name);
Method parse_method(std::string_view name);
Schedule parse_schedule(std::string_view name);
Search parse_search(std::string_view name);

/// The bytes in a size such as "4096", "512MiB" or "1.5G". K, M, G and T, alone or with "iB", are
/// powers of 1024; with "B", powers of 1000. Throws OptionError.
std::size_t parse_size(std::string_view text);

/// A size for people to read, such as "1.5 GiB".
std::string format_size(double bytes);

}  // namespace costshift
