#pragma once

#include <functional>
#include <vector>

#include "cli/arguments.h"
#include "cli/memory.h"
#include "costshift/io.h"
#include "costshift/question.h"
#include "io/cases.h"

namespace costshift::cli {

/// What a command works on.
struct Inputs {
  Model model;
  /// One query each; at least one. They leave out what `question` observes for all.
  std::vector<Evidence> samples;
  /// With the order from its file, if one was named.
  Options options;
  MemoryBudget memory;
  /// What all samples and cases share.
  Question question{};
  CaseFile cases{};

  /// The shared question, with the evidence of one sample or case added.
  Question question_with(const Evidence& own) const;
  /// Roughly the memory that such a question takes.
  std::size_t question_bytes(const Evidence& own) const;
};

/// Throws OptionError if a file that the command would write is unwritable or is one that it reads.
void check_paths(const Request& request);

ReadOptions read_options(const RunConfig& config);

/// Throws Interrupted once `should_stop` says so.
Inputs read_inputs(const RunConfig& config, std::function<bool()> should_stop,
                   bool for_sums = false);

}  // namespace costshift::cli
