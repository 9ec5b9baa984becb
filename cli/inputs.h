#pragma once

#include <functional>
#include <vector>

#include "cli/arguments.h"
#include "costshift/io.h"
#include "costshift/question.h"

namespace costshift::cli {

/// What a command works on.
struct Inputs {
  Model model;
  /// One query each; at least one.
  std::vector<Evidence> samples;
  /// With the order from its file, if one was named.
  Options options;
  /// The likelihoods and the query, which all samples and cases share.
  Question question{};
  /// Each with the one sample's evidence too.
  std::vector<Case> cases{};
};

/// Throws OptionError if a file that the command would write is unwritable or is one that it reads.
void check_paths(const Request& request);

ReadOptions read_options(const RunConfig& config);

/// Throws Interrupted once `should_stop` says so.
Inputs read_inputs(const RunConfig& config, std::function<bool()> should_stop);

}  // namespace costshift::cli
