#pragma once

#include <string>

#include "costshift/config.h"
#include "costshift/question.h"
#include "costshift/solve.h"

namespace costshift::cli {

/// The report for people on a result of `command`: solve or bound.
std::string summarise(const Model& model, const Evidence& evidence, const Result& result,
                      Commands command, const Options& options);

/// The same for `marginals` and `partition`.
std::string summarise(const Model& model, const Question& question, const SumResult& result);

std::string summarise(const Description& description, const Evidence& evidence);

/// One line of a report.
std::string row(std::string_view label, std::string_view value);
std::string time_row(double seconds, int threads);

/// The observations that cannot all hold.
std::string conflict_text(const Model& model, const Evidence& evidence,
                          const std::vector<int>& conflict);

/// What to try after a run that was cut short; empty for one that was completed.
std::string_view advice_after(StopReason reason);

/// A log10 value with that many decimals, or a cost with the model's own.
std::string format_score(const Model& model, double score, int decimals = 6);

/// The difference of two scores.
std::string format_gap(const Model& model, double gap);

}  // namespace costshift::cli
