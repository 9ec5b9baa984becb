// Each assumption in turn is left out, and stays out if the rest are still impossible. That is done
// for the observations under all rules, and then for the rules under the observations that remain.
#include "solver/conflict.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/refuter.h"

namespace costshift {
namespace {

/// The variables from `first` on that `impossible` needs. Those before always stay in.
std::vector<int> shrink(Evidence impossible, int first, Refuter& refuter) {
  const Evidence kept(impossible.begin(), impossible.lower_bound(first));
  std::vector<int> needed;
  // Where few of many are needed, leaving out more and more at once saves most of the trials.
  int batch = 1;
  for (auto next = impossible.lower_bound(first); next != impossible.end();) {
    const int variable = next->first;
    Evidence rest = impossible;
    auto place = rest.find(variable);
    for (int left = batch; left > 0 && place != rest.end(); --left) place = rest.erase(place);
    if (std::optional<Evidence> smaller = refuter.refute(rest)) {
      impossible = std::move(*smaller);
      impossible.insert(kept.begin(), kept.end());
      batch = std::min<int>(2 * batch, impossible.size());
    } else if (batch > 1) {
      batch /= 2;
    } else {
      needed.push_back(variable);
      ++next;
      continue;
    }
    next = impossible.lower_bound(variable);
  }
  return needed;
}

std::vector<int> conflicting_observations(Run& run, const Evidence& evidence) {
  if (evidence.empty()) return {};
  Refuter refuter(run, {});
  return shrink(evidence, 0, refuter);
}

std::vector<HardRule> conflicting_rules(Run& run, int factors, Evidence assumptions) {
  const std::vector<HardRule> rules = hard_rules(run.model(), factors);
  Refuter refuter(run, rules);
  for (int rule = 0; rule < std::ssize(rules); ++rule) assumptions[refuter.selector(rule)] = 1;
  std::vector<HardRule> needed;
  for (const int selector : shrink(std::move(assumptions), refuter.selector(0), refuter)) {
    needed.push_back(rules[selector - refuter.selector(0)]);
  }
  return needed;
}

}  // namespace

Conflict find_conflict(Run& ended, const Model& model, int own_factors, const Evidence& evidence,
                       double& seconds) {
  Options options = ended.options();
  options.order.clear();
  // Leaving something out can make a far harder problem than the one that was asked.
  options.time_limit =
      std::min(options.time_limit.value_or(INFINITY),
               ended.tuning().conflict_seconds + ended.tuning().conflict_time * seconds);
  const Control control{.on_progress = {},
                        .stop = ended.control().stop,
                        .start = ended.watchdog().start(),
                        .bytes_in_use = ended.control().bytes_in_use};
  Run run(model, options, control);
  Conflict conflict;
  if (evidence.empty()) conflict.observations.emplace();
  try {
    run.execute([&] {
      const std::vector<int>& blamed =
          conflict.observations.emplace(conflicting_observations(run, evidence));
      if (!blamed.empty() && model.constraints().empty()) return;
      Evidence observed;
      for (const int variable : blamed) observed[variable] = evidence.at(variable);
      conflict.rules = conflicting_rules(run, own_factors, std::move(observed));
    });
  } catch (const MemoryLimitError&) {
    conflict.rules.reset();  // the answer itself stands
  }
  seconds = run.watchdog().seconds();
  return conflict;
}

void explain_infeasibility(Run& ended, const Model& original, const Evidence& evidence,
                           Result& result) {
  find_conflict(ended, original, original.factor_count(), evidence, result.seconds).move_to(result);
}

}  // namespace costshift
