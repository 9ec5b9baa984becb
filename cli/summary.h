#pragma once

#include <string>

#include "costshift/config.h"
#include "costshift/solve.h"

namespace costshift::cli {

/// The report for people on a result of `command`: solve or bound.
std::string summarise(const Model& model, const Evidence& evidence, const Result& result,
                      Commands command, const Options& options);

std::string summarise(const Description& description, const Evidence& evidence);

/// A log10 value with that many decimals, or a cost with the model's own.
std::string format_score(const Model& model, double score, int decimals = 6);

/// The difference of two scores.
std::string format_gap(const Model& model, double gap);

}  // namespace costshift::cli
