#pragma once

#include <string>

#include "costshift/config.h"
#include "costshift/question.h"
#include "costshift/solve.h"
#include "report/text.h"

namespace costshift::cli {

/// The report for people on a result of `command`: solve or bound.
void summarise(report::TextBuffer& out, const Model& model, const Evidence& evidence,
               const Result& result, Commands command, const Options& options);

/// The same for `marginals` and `partition`.
std::string summarise_sums(const Model& model, const Question& question, const SumResult& result);

std::string summarise(const Description& description, const Evidence& evidence);

/// Each solution after the first, by where it differs from that.
void write_runners_up(report::TextBuffer& out, const Model& model,
                      const std::vector<Solution>& solutions);

/// Such as "Taste = sour" or "x3 = 1".
std::string setting_of(const Model& model, int variable, int value);

/// What a score of this model is called.
std::string format_log10(double score, int decimals = 6);

std::string_view value_label(const Model& model);

/// One line of a report.
std::string row(std::string_view label, std::string_view value);
std::string time_row(double seconds, int threads);

/// The observations that cannot all hold.
std::string conflict_text(const Model& model, const Evidence& evidence,
                          const std::vector<int>& conflict);

/// The rules that cannot all hold, alone or with those observations.
std::string rules_text(const Model& model, std::span<const HardRule> rules, bool has_observations);

/// What to try after a run that was cut short; empty for one that was completed.
std::string_view advice_after(StopReason reason);

/// Stands in place of advice, since no limit or option would mend it.
std::string precision_text(std::string_view warning);

/// A log10 value with that many decimals, or a cost with the model's own.
std::string format_score(const Model& model, double score, int decimals = 6);

/// The difference of two scores.
std::string format_gap(const Model& model, double gap);

std::string subsolver_table(const Statistics& statistics);

}  // namespace costshift::cli
