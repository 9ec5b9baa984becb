// The report for people on `marginals` and `partition`.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cli/summary.h"
#include "costshift/report.h"
#include "report/rules.h"

namespace costshift::cli {
namespace {

/// Whether Z may be off by more than a factor of ten.
bool is_guess(const SumResult& result) {
  return result.log10_z_error.value_or(INFINITY) > 1;
}

/// The decimals that end with the first or second digit of the error.
int decimals_for(double error, int most) {
  return static_cast<int>(std::clamp<double>(std::ceil(std::log10(3 / error)), 0, most));
}

int decimals_of_marginals(const SumResult& result) {
  return std::max(1, decimals_for(result.marginals_error.value_or(1), 4));
}

/// Rounded up, so that it is not understated.
std::string error_text(double error, int decimals) {
  const double unit = std::pow(10, -decimals);
  return fmt::format("{:.{}f}", std::ceil(error / unit) * unit, decimals);
}

std::string_view verdict_on(const SumResult& result) {
  switch (result.status) {
    case SumStatus::kExact:
      return "Exact.";
    case SumStatus::kApproximate:
      if (is_guess(result))
        return "Approximate: the estimate is little more than a guess, and only the bounds are "
               "guaranteed.";
      return result.marginals.empty()
                 ? "Approximate: only the bounds are guaranteed."
                 : "Approximate: only the bounds on Z are guaranteed, and the marginals are not.";
    case SumStatus::kInfeasible:
      return "Infeasible: it is proved that every assignment is impossible, so Z is 0.";
    case SumStatus::kUnknown:
      break;
  }
  return "Unknown: the run ended before it had an estimate.";
}

/// The number itself, which may be beyond the range of a double.
std::string power_of_ten(double score, int digits) {
  if (std::abs(score) < 300) return fmt::format("{:.{}g}", std::pow(10, score), digits);
  return fmt::format("{:.{}f}e{:+.0f}", std::pow(10, score - std::floor(score)), digits - 1,
                     std::floor(score));
}

std::string estimate_rows(const SumResult& result) {
  constexpr int kMostDecimals = 6;
  const double error = result.log10_z_error.value_or(INFINITY);
  const int decimals = decimals_for(error, kMostDecimals);
  const std::string margin = error < INFINITY ? " +- " + error_text(error, decimals) : "";
  const std::string rows =
      row("log10 Z", fmt::format("{:.{}f}{}", *result.log10_z, decimals, margin));
  return is_guess(result) ? rows
                          : rows + row("Z", power_of_ten(*result.log10_z, std::max(1, decimals)));
}

std::string sum_rows(const SumResult& result) {
  const auto text = [&](double score) {
    return format_log10(std::abs(score) < 5e-7 ? 0 : score);  // never "-0.000000"
  };
  if (result.status == SumStatus::kExact) {
    return row("log10 Z", text(*result.log10_z)) + row("Z", result.count
                                                                ? std::to_string(*result.count)
                                                                : power_of_ten(*result.log10_z, 6));
  }
  std::string rows = result.log10_z ? estimate_rows(result) : "";
  if (result.log10_z_lower_bound)
    rows += row("log10 lower bound", text(*result.log10_z_lower_bound));
  if (result.log10_z_upper_bound)
    rows += row("log10 upper bound", text(*result.log10_z_upper_bound));
  if (const auto& interval = result.log10_z_interval) {
    rows += row(fmt::format("{:.0f}% interval", 100 * result.confidence.value_or(0)),
                fmt::format("{} to {}, from {} samples", text((*interval)[0]), text((*interval)[1]),
                            result.samples));
  }
  return rows;
}

/// In characters, not bytes.
std::size_t width_of(std::string_view text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xc0) != 0x80; });
}

std::string marginal_rows(const Model& model, const Question& question, const SumResult& result) {
  constexpr std::size_t kShownRows = 120;
  constexpr std::size_t kWidestName = 32;
  constexpr int kBarWidth = 20;
  struct Line {
    std::string variable, state, rest;
  };
  const double error = result.marginals_error.value_or(1);
  const int decimals = decimals_of_marginals(result);
  std::vector<Line> lines;
  std::size_t left_out = 0;
  const auto add = [&](int variable, int value, bool is_first, std::string rest) {
    if (lines.size() == kShownRows) return static_cast<void>(++left_out);
    const std::string name = (model.has_name(variable) ? "" : "x") + model.variable_name(variable);
    lines.push_back({is_first ? printable(name) : "", printable(model.state_name(variable, value)),
                     std::move(rest)});
  };
  for (int variable = 0; variable < result.marginals.size(); ++variable) {
    const std::vector<double>& chances = result.marginals[variable];
    const auto observed = question.evidence.find(variable);
    if (observed != question.evidence.end() && !chances.empty()) {
      add(variable, observed->second, true, "observed");
      continue;
    }
    for (int value = 0; value < chances.size(); ++value) {
      const double chance = chances[value];
      const std::string bar(std::lround(kBarWidth * chance), '#');
      add(variable, value, value == 0,
          error == 0 && chance > 0 && chance < 5e-5
              ? fmt::format("{:6.0e}", chance)
              : fmt::format("{:.{}f}{}{}", chance, decimals, bar.empty() ? "" : "  ", bar));
    }
  }
  std::size_t variable_width = 0;
  std::size_t state_width = 0;
  for (const Line& line : lines) {
    variable_width = std::max(variable_width, std::min(kWidestName, width_of(line.variable)));
    state_width = std::max(state_width, std::min(kWidestName, width_of(line.state)));
  }
  const auto padded = [](const std::string& text, std::size_t width) {
    return text + std::string(width - std::min(width, width_of(text)), ' ');
  };
  constexpr double kGuessedChance = 0.5;
  const std::string caveat = error == 0 ? ""
                             : error < kGuessedChance
                                 ? ", each to about " + error_text(error, decimals)
                                 : ", which may be far off";
  std::string text = lines.empty() ? "" : fmt::format("\nMarginals{}:\n", caveat);
  for (const Line& line : lines) {
    text += fmt::format("  {}  {}  {}\n", padded(line.variable, variable_width),
                        padded(line.state, state_width), line.rest);
  }
  if (left_out == 0) return text;
  return text + fmt::format("  ... and {} more rows; --json or --output gives all\n", left_out);
}

std::string joint_rows(const Model& model, const SumResult& result) {
  constexpr std::size_t kShownEntries = 64;
  std::string text = result.joint.empty() ? "" : "\nJoint posterior:\n";
  const int decimals = decimals_of_marginals(result);
  for (std::size_t entry = 0; entry < std::min(result.joint.size(), kShownEntries); ++entry) {
    text += fmt::format("  {:.{}f}", result.joint[entry], decimals);
    std::size_t stride = result.joint.size();
    for (const int variable : *result.joint_variables) {
      const int domain = model.domain_sizes()[variable];
      text += variable == result.joint_variables->front() ? "  " : ", ";
      stride /= domain;
      text += setting_of(model, variable, static_cast<int>(entry / stride % domain));
    }
    text += '\n';
  }
  if (result.joint.size() > kShownEntries) {
    text += fmt::format("  ... and {} more rows; --json gives all\n",
                        result.joint.size() - kShownEntries);
  }
  return text;
}

std::string factor_rows(const Model& model, const SumResult& result) {
  constexpr std::size_t kShownFactors = 40, kShownEntries = 16;
  if (!result.factor_marginals || !result.log10_z) return "";
  const int decimals = decimals_of_marginals(result);
  const std::vector<int> factors = report::own_factors(model);
  std::string text =
      "\nFactor marginals, with the last variable changing fastest; --json gives all:\n";
  for (std::size_t index = 0; index < std::min(factors.size(), kShownFactors); ++index) {
    const std::vector<double>& chances = (*result.factor_marginals)[factors[index]];
    text += fmt::format("  {}:",
                        printable(describe_rule(model, {HardRule::Kind::kFactor, factors[index]})));
    for (std::size_t entry = 0; entry < std::min(chances.size(), kShownEntries); ++entry) {
      text += fmt::format(" {:.{}f}", chances[entry], decimals);
    }
    text += chances.empty()                  ? " it has no table\n"
            : chances.size() > kShownEntries ? " ...\n"
                                             : "\n";
  }
  return text;
}

}  // namespace

std::string summarise_sums(const Model& model, const Question& question, const SumResult& result) {
  std::string text = fmt::format("{}\n", verdict_on(result));
  std::string_view next_step = advice_after(result.stop_reason);
  if (result.status == SumStatus::kExact) next_step = "";
  if (result.status == SumStatus::kInfeasible && !result.conflict) {
    next_step = "The model may rule out the evidence: check the observations.";
  }
  if (!result.precision_warning.empty()) {
    text += precision_text(result.precision_warning);
  } else if (!next_step.empty()) {
    text += fmt::format("{}\n", next_step);
  }
  text += sum_rows(result) + time_row(result.seconds, result.threads);
  if (result.induced_width) text += row("induced width", std::to_string(*result.induced_width));
  if (result.z && result.status != SumStatus::kExact) text += row("z", std::to_string(*result.z));
  if (result.conflict && !question.evidence.empty()) {
    text += conflict_text(model, question.evidence, *result.conflict);
  }
  if (result.conflict && result.conflicting_rules) {
    text += rules_text(model, *result.conflicting_rules, !result.conflict->empty());
  }
  return text + marginal_rows(model, question, result) + joint_rows(model, result) +
         factor_rows(model, result);
}

}  // namespace costshift::cli
