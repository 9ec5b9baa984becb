#pragma once

#include <filesystem>
#include <stop_token>
#include <string>

#include "costshift/options.h"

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
/// The same for whole solves of one model, with these settings.
int run_on_model(const std::filesystem::path& model, const Options& settings,
                 const CommandOptions& options);

/// The JSON Schema of a benchmark's configuration.
std::string schema();

}  // namespace costshift::bench
