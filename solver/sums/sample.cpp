#include <algorithm>
#include <numeric>
#include <utility>

#include "costshift/sums.h"
#include "engine/sums/question.h"
#include "solver/sums/boltzmann.h"
#include "solver/sums/noisy_nodes.h"
#include "solver/sums/posterior.h"

namespace costshift {
namespace {

/// Leaves the logarithms of the weights in `drawn.weights`.
SumResult draw_samples(const Model& model, const Options& options, const Question& question,
                       const Control& control, SampleResult& drawn) {
  require_probabilities(model);
  check_question(model, question);
  const std::vector<int> shown = *with_own_variables(model, question).query;
  const std::uint64_t count = options.samples.value_or(1);
  return ask_of_tables(
      model, options, question, control, [&](SumRun& sum_run, const Question& asked) {
        constexpr double kBytesPerSample = 64;
        Run& run = sum_run.run();
        run.memory().reserve(count * (kBytesPerSample + sizeof(int) * shown.size()), "the samples");
        drawn = {};
        drawn.samples.reserve(count);
        drawn.weights.reserve(count);
        Posterior posterior(run, asked, {});
        try {
          posterior.draw(count, [&](const Assignment& assignment, double log_weight) {
            if (count == 0) return false;
            Assignment& row = drawn.samples.emplace_back(shown.size());
            std::ranges::transform(shown, row.begin(),
                                   [&](int variable) { return assignment[variable]; });
            drawn.weights.push_back(log_weight);
            return drawn.samples.size() < count;
          });
        } catch (const Interrupted&) {
          sum_run.publish(posterior.sum_of_samples());
          throw;
        }
        sum_run.publish(posterior.sum_of_samples());
      });
}

}  // namespace

SampleResult sample(const Model& model, const Options& options, const Question& question,
                    const Control& control) {
  SampleResult drawn;
  SumResult sums =
      ask_at_beta(model, options, control,
                  [&](const Model& weights, const Options& plain, const Control& timed) {
                    return draw_samples(weights, plain, question, timed, drawn);
                  });
  if (!sums.internal_error.empty()) drawn = {};
  drawn.sums = std::move(sums);
  if (drawn.weights.empty()) return drawn;
  to_probabilities(drawn.weights);
  const std::vector<double>& weights = drawn.weights;
  drawn.effective_samples =
      drawn.sums.status == SumStatus::kExact
          ? weights.size()
          : 1 / std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0);
  return drawn;
}

}  // namespace costshift
