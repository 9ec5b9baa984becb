#include "solver/precision/rescale.h"

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <utility>

#include "graph/precision.h"
#include "presolve/condition.h"
#include "presolve/precision/exact_shifts.h"
#include "presolve/precision/magnitudes.h"
#include "presolve/precision/penalties.h"
#include "solver/run.h"
#include "solver/stages/prepare.h"
#include "tables/kernels.h"

namespace costshift {
namespace {

using Kind = Rescaling::Kind;

/// Of the depths of all entries; 0 if there are none. It stops at 1, and at a cost that is not a
/// whole number within range, which `check_costs` will refuse.
std::int64_t common_divisor(const Model& model) {
  std::int64_t divisor = 0;
  std::vector<double> scratch;
  for (const Model::StoredTable& table : model.stored_tables()) {
    if (divisor == 1) break;
    const std::span<const double> scores = table.scores(scratch);
    const double peak = std::ranges::max(scores);
    for (const double score : scores) {
      if (score == kImpossible) continue;
      const double depth = peak - score;
      if (!(depth < 0x1p53) || depth != std::floor(depth)) return 1;
      const auto whole = static_cast<std::int64_t>(depth);
      if (divisor == 0 || whole % divisor != 0) divisor = std::gcd(divisor, whole);
    }
  }
  return divisor;
}

/// A bound may then be rounded down to a multiple of the divisor, which is often the whole proof.
Rescaled divide_costs(const Model& model) {
  Rescaled divided;
  const auto divisor = static_cast<double>(common_divisor(model));
  divided.rescaling = {Kind::kDivided, divisor};
  const auto remainder_of = [&](double cost) {
    return std::fmod(std::fmod(cost, divisor) + divisor, divisor);
  };
  double offset = 0;
  double ceiling = 0;
  divided.model = with_changed_tables(model, [&](int, std::span<double> scores) {
    const double peak = max_entry(scores);
    if (peak == kImpossible) return;
    const double remainder = remainder_of(peak);
    for (double& score : scores) score = (score - remainder) / divisor;
    offset += remainder;
    ceiling += peak;
  });
  divided.offset = ExactScore(offset);
  divided.ceiling = ExactScore(ceiling);
  CostScale scale = model.cost_scale().value_or(CostScale());
  if (std::abs(scale.forbidden_score) < 0x1p52) {  // no total comes near a larger one
    const double limit = std::floor(scale.forbidden_score) - offset;
    scale.forbidden_score = (limit - remainder_of(limit)) / divisor;
  }
  divided.model.set_cost_scale(scale);
  return divided;
}

/// The model with each possible entry that the evidence rules out set to the peak of the others, so
/// that peaks and depths are those of the question.
Model under_evidence(const Model& model, const Evidence& evidence) {
  return with_changed_tables(model, [&](int factor, std::span<double> scores) {
    std::vector<bool> is_ruled_out(scores.size());
    std::size_t stride = scores.size();
    for (const int variable : model.scope(factor)) {
      const int domain = model.domain_sizes()[variable];
      stride /= domain;
      const auto observed = evidence.find(variable);
      for (std::size_t at = 0; observed != evidence.end() && at < scores.size(); ++at) {
        if (at / stride % domain != observed->second) is_ruled_out[at] = true;
      }
    }
    double peak = kImpossible;
    for (std::size_t at = 0; at < scores.size(); ++at) {
      if (!is_ruled_out[at]) peak = std::max(peak, scores[at]);
    }
    for (std::size_t at = 0; at < scores.size(); ++at) {
      if (is_ruled_out[at] && scores[at] != kImpossible) scores[at] = std::isinf(peak) ? 0 : peak;
    }
  });
}

ExactScore sum_of_peaks(const Model& model) {
  ExactScore sum;
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    const double peak = max_entry(model.factor(factor).scores);
    if (peak != kImpossible) sum += ExactScore(peak);
  }
  return sum;
}

/// Depths in the given unit, the deepest raised to the `limit`. A score of zero stands for the
/// `ceiling`.
Rescaled clamp_depths(const Model& model, Rescaling rescaling, const ExactScore& ceiling,
                      double limit = kLargestEntry) {
  Rescaled clamped{{}, rescaling, ceiling, ceiling};
  clamped.model = with_changed_tables(model, [&](int, std::span<double> scores) {
    const long double peak = max_entry(scores);  // a depth may be beyond the range of a double
    for (double& score : scores) {
      if (score == kImpossible) continue;
      const long double depth = (peak - score) / rescaling.unit;
      if (depth > limit) clamped.faithful_above = -limit;
      score = -static_cast<double>(std::min<long double>(depth, limit));
    }
  });
  return clamped;
}

/// Those checkpoints have clamped depths too, but keep the peaks as a constant.
Rescaled as_in_version_1(const Model& model) {
  Rescaled clamped = clamp_depths(model, {Kind::kVersion1}, sum_of_peaks(model));
  const double constant = clamped.offset.nearest();
  if (std::abs(constant) > kLargestSum) {
    clamped.rescaling.kind = Kind::kClamped;  // their sums were too coarse to go on from
    return clamped;
  }
  clamped.model.add_scores({}, {constant});
  clamped.offset -= ExactScore(constant);
  clamped.faithful_above += constant;
  return clamped;
}

/// 1, unless even the smaller depths are so large that nearly all would be clamped.
double unit_for_depths(const Model& model) {
  constexpr int kUsualExponent = 12;
  constexpr int kExponents = std::numeric_limits<double>::max_exponent;
  std::array<std::size_t, kExponents> counts{};
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    const std::span<const double> scores = model.factor(factor).scores;
    const double peak = max_entry(scores);
    for (const double score : scores) {
      if (score == kImpossible || score == peak) continue;
      ++counts[std::clamp(std::ilogb(peak - score), 0, kExponents - 1)];
    }
  }
  std::partial_sum(counts.begin(), counts.end(), counts.begin());
  const auto quartile = std::ranges::lower_bound(counts, (counts.back() + 3) / 4) - counts.begin();
  return std::ldexp(1.0, std::max(0, static_cast<int>(quartile) - kUsualExponent));
}

/// `model` is under the evidence. What overrates the fewest assignments comes first.
Rescaled choose_stand_in(Run& run, const Model& model, const Evidence& evidence,
                         Operation operation, std::optional<Rescaling> wanted) {
  const bool has_unit = wanted && wanted->kind != Kind::kCompressed;
  const ExactScore ceiling = sum_of_peaks(model);
  if (wanted && wanted->kind == Kind::kCapped) {
    return clamp_depths(model, {Kind::kCapped}, ceiling, small_penalty(model));
  }
  if (const Magnitudes magnitudes(model);
      operation == Operation::kMaximise && magnitudes.is_minute()) {
    const double unit = std::ldexp(1.0, std::ilogb(magnitudes.largest_depth));
    return clamp_depths(model, {Kind::kClamped, unit}, ceiling);
  }
  std::optional<Rescaled> compressed = has_unit ? std::nullopt : compress_penalties(model);
  // With a larger step, a few penalties that must be paid would add up to more than a claim allows.
  if (compressed && compressed->faithful_above == kImpossible &&
      compressed->step <= kLargestEntry) {
    return std::move(*compressed);
  }
  // An exact entry takes some fifty times the work of a double.
  const double most_entries =
      run.tuning().precision_exact_entries * (1 + unshared_bytes(model) / 0x1p20);
  if (const auto shifted =
          shift_exactly(model, evidence, most_entries, run.memory().room(), run.stop())) {
    return clamp_depths(shifted->model, {Kind::kShifted, has_unit ? wanted->unit : 1},
                        ceiling - shifted->loss);
  }
  if (compressed) return std::move(*compressed);
  if (has_unit) return clamp_depths(model, {Kind::kClamped, wanted->unit}, ceiling);
  const double unit = operation == Operation::kSum ? 1 : unit_for_depths(model);
  return clamp_depths(model, {Kind::kClamped, unit}, ceiling);
}

/// Penalties of several sizes keep bounds loose and searches long, even where none need be paid.
/// `model` is under the evidence.
void offer_capping(Rescaled& rescaled, const Model& model) {
  const auto [kind, unit] = rescaled.rescaling;
  if (kind != Kind::kCompressed && kind != Kind::kClamped) return;
  const double penalty = small_penalty(model);
  if (2 * penalty < std::min(kLargestEntry, Magnitudes(rescaled.model).largest_depth * unit)) {
    rescaled.unpenalised_above = -penalty / 2 / unit;
  }
}

bool has_natural_logarithms(const Model& model) {
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    if (!model.natural_logarithms(factor).empty()) return true;
  }
  return false;
}

Model in_natural_logarithms(const Model& model) {
  return with_changed_tables(model, [&](int factor, std::span<double> scores) {
    for (double& score : scores) {
      if (score != kImpossible) score = std::clamp(score * std::numbers::ln10, -DBL_MAX, DBL_MAX);
    }
    std::ranges::copy(model.natural_logarithms(factor), scores.begin());
  });
}

void convert_to_base_10(Rescaled& natural) {
  constexpr double kFactor = std::numbers::log10e;
  natural.model = with_changed_tables(natural.model, [](int, std::span<double> scores) {
    for (double& score : scores) score *= kFactor;
  });
  for (ExactScore* score : {&natural.offset, &natural.ceiling, &natural.penalty}) {
    *score = score->times(kFactor);
  }
  natural.step *= kFactor;
  natural.faithful_above *= kFactor;
  natural.unpenalised_above *= kFactor;
}

Rescaled rescale_logarithms(Run& run, const Model& model, const Evidence& evidence,
                            Operation operation, std::optional<Rescaling> wanted) {
  if (wanted && wanted->kind == Kind::kVersion1) {
    return as_in_version_1(under_evidence(model, evidence));
  }
  const bool is_natural = has_natural_logarithms(model);
  std::optional<Model> copy;
  if (is_natural) copy = in_natural_logarithms(model);
  if (!evidence.empty()) copy = under_evidence(copy ? *copy : model, evidence);
  Rescaled rescaled = choose_stand_in(run, copy ? *copy : model, evidence, operation, wanted);
  if (operation == Operation::kMaximise) offer_capping(rescaled, copy ? *copy : model);
  if (is_natural) convert_to_base_10(rescaled);
  return rescaled;
}

}  // namespace

bool needs_rescaling(const Model& model, Operation operation) {
  if (model.cost_scale()) {
    if (common_divisor(model) <= 1) return false;
    check_costs(model);
    return true;
  }
  const Magnitudes magnitudes(model);
  return !magnitudes.is_ordinary() || (operation == Operation::kMaximise && magnitudes.is_minute());
}

std::optional<Rescaled> rescale(const Model& model, const Options& options,
                                const Evidence& evidence, const Control& control,
                                Operation operation, std::optional<Rescaling> wanted,
                                std::optional<Result>& stopped) {
  // Dividing costs only saves time, so it must not take the memory that the solve itself needs.
  constexpr double kRoomPerCopy = 12;
  Control silent = control;
  silent.on_progress = {};
  Run run(model, options, silent);
  check_evidence(model, evidence);
  std::optional<Rescaled> rescaled;
  Result result = run.execute([&] {
    if (wanted && wanted->kind == Kind::kNone) return;
    if (model.cost_scale()) {
      if (kRoomPerCopy * model.bytes() <= run.memory().room()) rescaled = divide_costs(model);
      return;
    }
    reserve_working_copies(model, run.memory());
    rescaled = rescale_logarithms(run, model, evidence, operation, wanted);
  });
  if (result.stop_reason != StopReason::kCompleted) stopped = std::move(result);
  return rescaled;
}

double unit_for_loss(const ExactScore& loss) {
  const double least = std::max(0.5, loss.times(1 / kLargestLoss).nearest());
  return std::ldexp(2.0,
                    std::min(std::ilogb(least), std::numeric_limits<double>::max_exponent - 2));
}

Control beside(const Model& model, Control control) {
  control.bytes_in_use += model.bytes();
  return control;
}

}  // namespace costshift
