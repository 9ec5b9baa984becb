// UAI and LG. Always headed MARKOV: some solvers renormalise the tables of a BAYES file.

#include <fmt/core.h>

#include <cmath>
#include <numbers>
#include <string>

#include "graph/constraints/decompose.h"
#include "graph/constraints/wording.h"
#include "io/limits.h"
#include "io/writers.h"
#include "platform/resources.h"

namespace costshift {
namespace {

/// The natural logarithm of the weight that `score` stands for.
double natural_log(const Model& model, double score) {
  const auto& scale = model.cost_scale();
  return scale ? score / std::pow(10.0, scale->decimals) : score * std::numbers::ln10;
}

// Fifteen digits hide the rounding of the logarithm: 0.3 is written as it was read.
std::string weight_text(const Model& model, int factor, std::size_t at,
                        const CompressedFile& file) {
  const double score = model.factor(factor).scores[at];
  if (score == kImpossible) return "0";
  const double log10 =
      model.cost_scale() ? natural_log(model, score) * std::numbers::log10e : score;
  constexpr double kWithinDouble = 300;
  if (std::abs(log10) < kWithinDouble) return fmt::format("{:.15g}", std::pow(10.0, log10));
  if (std::abs(log10) >= kMaxExponent) {
    file.refuse(fmt::format("the weight 10^{} is beyond UAI's limit; LG can hold it", log10));
  }
  const double exponent = std::floor(log10);
  return fmt::format("{:.15g}e{:.0f}", std::pow(10.0, log10 - exponent), exponent);
}

std::string logarithm_text(const Model& model, int factor, std::size_t at,
                           const CompressedFile& file) {
  const double score = model.factor(factor).scores[at];
  if (score == kImpossible) return "-1e300";  // toulbar2 cannot read "-inf"
  const std::span<const double> as_given = model.natural_logarithms(factor);
  const double logarithm = as_given.empty() ? natural_log(model, score) : as_given[at];
  if (std::abs(logarithm) >= kMaxLogarithm) {
    file.refuse(fmt::format("the logarithm {} is beyond LG's limit", logarithm));
  }
  return fmt::format("{}", logarithm);
}

void write_structure(const Model& model, CompressedFile& file) {
  file.write(fmt::format("MARKOV\n{}\n", model.variable_count()));
  for (int variable = 0; variable < model.variable_count(); ++variable) {
    file.write(fmt::format("{}{}", variable == 0 ? "" : " ", model.domain_sizes()[variable]));
  }
  file.write(fmt::format("\n{}\n", model.factor_count()));
  for (int index = 0; index < model.factor_count(); ++index) {
    const auto scope = model.scope(index);
    file.write(std::to_string(scope.size()));
    for (const int variable : scope) file.write(fmt::format(" {}", variable));
    file.write("\n");
  }
}

template <typename EntryText>
void write_uai_syntax(const Model& model, CompressedFile& file, EntryText entry_text) {
  if (!model.constraints().empty()) {
    const std::optional<Model> tables =
        decompose(model, entries_that_fit(1.0 * default_memory_limit()));
    if (!tables) file.refuse(too_large_as_tables(model) + "; CFN holds constraints as they are");
    return write_uai_syntax(*tables, file, entry_text);
  }
  write_structure(model, file);
  for (int index = 0; index < model.factor_count(); ++index) {
    const auto [scope, scores] = model.factor(index);
    const std::size_t row_size = scope.empty() ? 1 : model.domain_sizes()[scope.back()];
    file.write(fmt::format("\n{}\n", scores.size()));
    for (std::size_t at = 0; at < scores.size(); ++at) {
      file.write(entry_text(model, index, at, file) + ((at + 1) % row_size == 0 ? '\n' : ' '));
    }
  }
}

}  // namespace

void write_uai(const Model& model, CompressedFile& file) {
  write_uai_syntax(model, file, weight_text);
}

void write_lg(const Model& model, CompressedFile& file) {
  write_uai_syntax(model, file, logarithm_text);
}

}  // namespace costshift
