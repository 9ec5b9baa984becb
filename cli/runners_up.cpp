// The part of the report for people that lists the solutions after the best.

#include <fmt/core.h>

#include <span>

#include "cli/summary.h"

namespace costshift::cli {

void write_runners_up(report::TextBuffer& out, const Model& model,
                      const std::vector<Solution>& solutions) {
  constexpr std::size_t kShownChanges = 6;
  std::string& text = out.text();
  text += fmt::format("\nNext best, by {} and what changes:\n", value_label(model));
  const Assignment& best = solutions.front().assignment;
  // Solutions that are close to the best make the same few changes, so the last of each is kept.
  struct Change {
    int value = kSummed;
    std::string text;
  };
  std::vector<Change> changes(best.size());
  for (const Solution& solution : std::span(solutions).subspan(1)) {
    text.append("  ").append(format_score(model, solution.score)).append("  ");
    std::size_t count = 0;
    for (int variable = 0; variable < best.size(); ++variable) {
      const int value = solution.assignment[variable];
      if (value == best[variable] || ++count > kShownChanges) continue;
      Change& change = changes[variable];
      if (change.value != value) change = {value, setting_of(model, variable, value)};
      text.append(count > 1 ? ", " : "").append(change.text);
    }
    if (count > kShownChanges) text += fmt::format(", and {} more", count - kShownChanges);
    text += '\n';
    out.flush_if_full();
  }
}

}  // namespace costshift::cli
