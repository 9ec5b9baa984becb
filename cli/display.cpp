#include "cli/display.h"

#include <fmt/core.h>

#include <algorithm>

#include "cli/summary.h"
#include "cli/terminal.h"
#include "costshift/config.h"

namespace costshift::cli {
namespace {

constexpr double kRedrawSeconds = 0.1;
constexpr double kRateSeconds = 0.5;

std::string abbreviate(double count) {
  if (count >= 1e6) return fmt::format("{:.1f}M", count / 1e6);
  if (count >= 1e3) return fmt::format("{:.0f}k", count / 1e3);
  return fmt::format("{:.0f}", count);
}

}  // namespace

ProgressDisplay::ProgressDisplay() : live_(live_columns() > 0) {}

void ProgressDisplay::show(const Model& model, const Progress& progress) {
  if (progress.nodes < rate_nodes_) rate_nodes_ = 0;  // the next sample has begun
  if (progress.seconds - rate_seconds_ >= kRateSeconds) {
    nodes_per_second_ = (progress.nodes - rate_nodes_) / (progress.seconds - rate_seconds_);
    rate_seconds_ = progress.seconds;
    rate_nodes_ = progress.nodes;
  }
  improved_ |= progress.event == Progress::Event::kSolution;
  improved_ |= progress.event == Progress::Event::kBound;
  if (!is_due(progress.seconds)) return;
  shown_ = true;
  improved_ = false;
  shown_seconds_ = progress.seconds;
  if (live_) {
    // A line that wraps cannot be redrawn.
    const auto width = static_cast<std::size_t>(std::max(live_columns(), 1) - 1);
    write_stderr(fmt::format("{}{}", kEraseLine, line(model, progress).substr(0, width)));
  } else {
    write_stderr(line(model, progress) + "\n");
  }
}

void ProgressDisplay::clear() {
  if (live_ && shown_) write_stderr(kEraseLine);
}

bool ProgressDisplay::is_due(double seconds) const {
  const double waited = seconds - shown_seconds_;
  if (live_) return !shown_ || waited >= kRedrawSeconds;
  if (improved_) return !shown_ || waited >= std::clamp(seconds / 5, 0.2, 30.0);
  return waited >= std::clamp(seconds / 2, 2.0, 300.0);
}

std::string ProgressDisplay::line(const Model& model, const Progress& progress) const {
  constexpr int kDecimals = 4;
  std::string text = fmt::format("{:6.1f}s {:<12}", progress.seconds, name_of(progress.phase));
  if (progress.best != nullptr) {
    text += " best " + format_score(model, progress.best->score, kDecimals);
  }
  if (progress.sums != nullptr && progress.sums->log10_z) {
    text += " log10 Z " + format_log10(*progress.sums->log10_z, kDecimals);
  }
  if (progress.upper_bound) {
    text += " bound " + (progress.sums != nullptr
                             ? format_log10(*progress.upper_bound, kDecimals)
                             : format_score(model, *progress.upper_bound, kDecimals));
  }
  if (progress.best != nullptr && progress.upper_bound) {
    text += " gap " + format_gap(model, *progress.upper_bound - progress.best->score);
  }
  if (nodes_per_second_ > 0) text += fmt::format(" {} nodes/s", abbreviate(nodes_per_second_));
  return text;
}

}  // namespace costshift::cli
