#include "io/axes.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace costshift {
namespace {

constexpr std::array<std::string_view, 5> kOrderNames = {"auto", "standard", "child-slowest",
                                                         "pgmpy", "pyagrum"};

/// Three rows of 0.33 are meant to sum to 1.
constexpr double kRoundedSum = 0.011;

std::size_t stride_of(const Model& model, std::span<const int> axes, int variable) {
  std::size_t stride = 1;
  for (; axes.back() != variable; axes = axes.first(axes.size() - 1)) {
    stride *= model.domain_sizes()[axes.back()];
  }
  return stride;
}

/// How far from 1 the weights sum along the axis of `variable`, at worst, on a sample of the rows.
double sum_error(const Model& model, std::span<const int> axes, int variable,
                 std::span<const double> listed) {
  constexpr std::size_t kMostRows = 251;  // a prime, so that the sample does not follow an axis
  const std::size_t size = model.domain_sizes()[variable];
  const std::size_t stride = stride_of(model, axes, variable);
  const std::size_t rows = listed.size() / size;
  const std::size_t samples = std::min(rows, kMostRows);
  double error = 0;
  for (std::size_t sample = 0; sample < samples; ++sample) {
    const std::size_t row = sample * rows / samples;
    const std::size_t start = row / stride * stride * size + row % stride;
    double sum = 0;
    for (std::size_t value = 0; value < size; ++value) {
      sum += std::exp(listed[start + value * stride] * std::numbers::ln10);
    }
    error = std::max(error, std::abs(sum - 1));
  }
  return error;
}

}  // namespace

std::optional<AxisOrder> axis_order_from_name(std::string_view name) {
  for (std::size_t index = 0; index < kOrderNames.size(); ++index) {
    if (equal_ignoring_case(kOrderNames[index], name)) return static_cast<AxisOrder>(index);
  }
  return std::nullopt;
}

std::vector<int> axes_of(std::span<const int> scope, AxisOrder order) {
  std::vector<int> axes(scope.begin(), scope.end());
  if (axes.empty()) return axes;
  if (order == AxisOrder::kChildSlowest) std::rotate(axes.begin(), axes.end() - 1, axes.end());
  if (order == AxisOrder::kPgmpy) std::reverse(axes.begin(), axes.end());
  if (order == AxisOrder::kPyAgrum) std::reverse(axes.begin(), axes.end() - 1);
  return axes;
}

void add_factor_along(ModelBuilder& builder, std::vector<int> scope, std::span<const int> axes,
                      std::vector<double> listed) {
  if (std::ranges::equal(scope, axes))
    return builder.add_factor(std::move(scope), std::move(listed));
  struct Digit {
    int size;
    std::size_t stride;
    int value = 0;
  };
  std::vector<Digit> digits;  // of an index into the model's table, fastest first
  for (auto variable = scope.rbegin(); variable != scope.rend(); ++variable) {
    const int size = builder.domain_size(*variable);
    if (size > 1) digits.push_back({size, stride_of(builder.model(), axes, *variable)});
  }
  std::vector<double> scores = builder.reserve_table(scope.size(), listed.size());
  for (std::size_t at = 0; scores.size() < listed.size();) {
    builder.context().count_work(1);
    scores.push_back(listed[at]);
    for (Digit& digit : digits) {
      at += digit.stride;
      if (++digit.value < digit.size) break;
      at -= digit.stride * std::exchange(digit.value, 0);
    }
  }
  builder.context().release(ModelBuilder::factor_bytes(scope.size(), listed.size()));
  builder.add_factor(std::move(scope), std::move(scores));
}

std::string option_for(AxisOrder order) {
  return fmt::format("--axis-order {}", kOrderNames.at(static_cast<std::size_t>(order)));
}

void note_dialect(const ReadContext& context, std::string_view dialect) {
  context.note(
      fmt::format("read as {} ({} overrides this)", dialect, option_for(AxisOrder::kStandard)));
}

void AxisCheck::look_at(const Model& model, std::span<const int> scope, int child,
                        std::span<const double> listed) {
  constexpr double kExactEnough = 1e-4;
  if (scope.size() < 2) return;
  const std::vector<int> axes = axes_of(scope, assumed_);
  const double error = sum_error(model, axes, child, listed);
  if (error <= kExactEnough) return;
  const auto fits_better = [&](std::span<const int> tried, int variable) {
    return model.domain_sizes()[variable] > 1 &&
           sum_error(model, tried, variable, listed) <= std::min(kRoundedSum, error / 10);
  };
  if (fits_better(axes_of(scope, other_), child)) {
    ++like_other_;
  } else if (std::ranges::any_of(scope, [&](int parent) { return fits_better(axes, parent); })) {
    ++along_a_parent_;
  } else {
    along_no_axis_ += error > kRoundedSum ? 1 : 0;
    return;
  }
  if (first_odd_child_ < 0) first_odd_child_ = child;
}

void AxisCheck::report(const Model& model, const ReadContext& context) const {
  const int odd = like_other_ + along_a_parent_;
  if (context.axis_order() != AxisOrder::kAuto || odd <= along_no_axis_) return;
  const std::string cause =
      along_a_parent_ == 0
          ? fmt::format("That is the axis order of {}: if the file has it, pass {}", suspect_,
                        option_for(other_))
          : std::string("The child may not be where the format has it: check the file");
  context.warn(fmt::format(
      "the table of variable {}{} sums to 1 along another axis than the child's, so the result may "
      "be wrong. {}; {} confirms the present reading",
      quote(model.variable_name(first_odd_child_)),
      odd > 1 ? fmt::format(", like {} more,", odd - 1) : "", cause, option_for(assumed_)));
}

}  // namespace costshift
