#pragma once

#include <filesystem>
#include <stop_token>

namespace costshift::bench {

struct CommandOptions {
  /// Print the results on stdout as one JSON object instead of a table.
  bool json = false;
  /// No progress on stderr.
  bool quiet = false;
  /// Results go to OUTPUT.json and OUTPUT.csv. Empty: as the configuration says.
  std::filesystem::path output;
  /// A stop request abandons the current run and reports the finished ones.
  std::stop_token stop;
};

/// Runs `costshift bench` and returns its exit status: 0, or 1 if two runs contradict each other.
/// Throws InputError, OptionError, OutputError or MemoryLimitError.
int run_command(const std::filesystem::path& config, const CommandOptions& options);

}  // namespace costshift::bench
