#include "solver/sums/counting.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "counting/preprocess.h"
#include "counting/sample_search.h"
#include "engine/sums/exact.h"

namespace costshift {
namespace {

/// Below 2^64 by more than rounding.
constexpr double kMostDigitsOfCount = 19.2659;

}  // namespace

struct Counting::State {
  MemoryLedger::Loan memory;
  counting::Formula formula;
  double preprocessed_work = 0;
  /// For the cache and the circuit.
  double bytes = 0;
  int threads = 1;
  std::unique_ptr<counting::Shared> shared{};
  std::optional<counting::Counter> counter{};
  std::optional<counting::SampleSearch> sampler{};
  Tally tally{};
  double tally_size = 0;
};

Counting::Counting(Run& run, const Reduced& posed, const SumGoal& goal, Estimate& estimate)
    : run_(run), posed_(posed), goal_(goal), estimate_(estimate) {
  double wide = 0, with_zeros = 0, only_forbidding = 0;
  for (const Table& table : posed.problem.tables) {
    if (table.scope.size() == 1) continue;
    const auto zeros = std::ranges::count(table.scores, kImpossible);
    const auto peaks = std::ranges::count(table.scores, std::ranges::max(table.scores));
    ++wide;
    if (zeros > 0) ++with_zeros;
    if (zeros + peaks >= std::ssize(table.scores)) ++only_forbidding;
  }
  has_ended_ = with_zeros < run.tuning().counting_least_zeros * wide;
  is_logic_ = !has_ended_ && only_forbidding >= 0.9 * wide;
}

Counting::~Counting() = default;

void Counting::publish() const {
  if (goal_.on_result) goal_.on_result(estimate_.result());
}

/// Returns whether the counter is ready.
bool Counting::start(double work) {
  constexpr double kWorkPerEntry = 100, kBytesPerLiteral = 150, kShareIfNoLogic = 0.25;
  const Tuning& tuning = run_.tuning();
  const RunLog::PhaseScope phase(run_.log(), Phase::kSimplify);
  if (state_ == nullptr) {
    if (work <= kWorkPerEntry * posed_.problem.entries()) return false;
    const double bytes =
        run_.memory().room() * tuning.counting_memory * (is_logic_ ? 1 : kShareIfNoLogic);
    std::optional formula = counting::encode(posed_.problem, bytes / kBytesPerLiteral, run_.stop());
    // The counter and the sampler each have their own workers.
    const double of_thread = formula ? 2 * counting::Worker::bytes(*formula, tuning) : INFINITY;
    const double free = formula ? bytes - kBytesPerLiteral / 2 * formula->literal_count() : 0;
    const auto threads =
        static_cast<int>(std::clamp<double>(free / (2 * of_thread), 1, run_.threads()));
    has_ended_ = free < of_thread;
    if (has_ended_) return false;
    state_.reset(new State{run_.memory().borrow(bytes, "counting"), std::move(*formula), 0,
                           free - threads * of_thread, threads});
  }
  State& state = *state_;
  state.preprocessed_work += work;
  if (tuning.counting_preprocess_work > 0 &&
      !preprocess(state.formula, !goal_.wants_marginals, work, tuning, run_.stop()) &&
      state.preprocessed_work < tuning.counting_preprocess_work) {
    return false;
  }
  const double for_circuit = goal_.wants_marginals ? state.bytes / 2 : 0;
  state.shared.reset(new counting::Shared{
      tuning,
      counting::FormulaGraph(state.formula, tuning, run_.options().seed, state.bytes, run_.stop()),
      counting::ComponentCache(state.bytes - for_circuit), counting::Circuit(for_circuit)});
  state.counter.emplace(*state.shared, state.threads);
  return true;
}

std::optional<SumResult> Counting::count(double work) {
  if (has_ended_ || !((state_ != nullptr && state_->counter) || start(work))) return std::nullopt;
  const RunLog::PhaseScope phase(run_.log(), Phase::kSearch);
  counting::Counter& counter = *state_->counter;
  const std::uint64_t before = counter.nodes();
  has_ended_ = counter.run(work, *make_tbb_executor(), run_.stop());
  run_.log().record_effort(Phase::kSearch, {1.0 * (counter.nodes() - before), 0});
  run_.log().record([&](Statistics& statistics) { counter.fill(statistics); });
  if (has_ended_) return result();
  run_.stop().throw_if_requested();
  return std::nullopt;
}

/// If the circuit has outgrown its memory, Z is still known, and the marginals are left to others.
std::optional<SumResult> Counting::result() {
  const counting::Count sum = state_->counter->sum();
  const double log10_z = posed_.problem.constant + sum.score;
  estimate_.offer_lower_bound(log10_z);
  estimate_.offer_upper_bound(log10_z);
  Marginals marginals;
  if (goal_.wants_marginals && log10_z != kImpossible) {
    if (!state_->shared->circuit.is_whole()) {
      publish();
      return std::nullopt;
    }
    marginals = posed_.postsolve.restore_marginals(
        decode_marginals(posed_.problem, state_->formula, state_->counter->chances()));
  }
  SumResult result = exact_result(log10_z, std::move(marginals));
  // All that posing takes out of a count over Booleans is a factor of 2 for each that is free.
  if (goal_.is_count && log10_z != kImpossible && log10_z < kMostDigitsOfCount) {
    result.count = sum.solutions << std::lround(posed_.problem.constant / std::log10(2.0));
  }
  return result;
}

void Counting::find_last_digits(Run& run, const Reduced& posed, const SumGoal& goal,
                                SumResult& exact) {
  const double log10_z = exact.log10_z.value_or(kImpossible);
  if (log10_z <= kMostRoundedDigits || log10_z >= kMostDigitsOfCount) return;
  goal.on_result(exact);
  const SumGoal only_count{.is_count = true};
  Estimate estimate;
  Counting counting(run, posed, only_count, estimate);
  counting.has_ended_ = false;  // however few its zeros
  if (const auto counted = counting.count(run.tuning().sum_count_work))
    exact.count = counted->count;
}

bool Counting::can_sample() const {
  return state_ != nullptr && state_->counter;
}

void Counting::sample(double work) {
  constexpr double kMostOverrun = 4, kGrowthOfTally = 2;
  const RunLog::PhaseScope phase(run_.log(), Phase::kSample);
  State& state = *state_;
  if (!state.sampler) {
    state.sampler.emplace(posed_.problem, *state.shared, goal_.wants_marginals, state.threads,
                          run_.options().seed);
  }
  for (double left = work; left > 0;) {
    // The first samples came from worse chances, and would outweigh the later ones for long.
    if (state.tally.count >= state.tally_size) {
      state.tally_size = kGrowthOfTally * std::max<double>(state.tally_size, Tally::kBatches);
      state.tally = {};
      estimate_.begin_proposal(Estimate::kSampleSearch);
    }
    const double before = state.tally.count;
    left -= state.sampler->draw(state.tally, kMostOverrun * work, run_.stop());
    const double drawn = state.tally.count - before;
    run_.log().record_effort(Phase::kSample, {drawn, drawn / Tally::kBatches});
    estimate_.offer_lower_bound(state.sampler->lower_bound());
    estimate_.offer_samples(Estimate::kSampleSearch, state.tally, posed_.postsolve);
    if (left <= 0 || state.tally.count >= state.tally_size) publish();
    if (drawn == 0) return;
  }
}

}  // namespace costshift
