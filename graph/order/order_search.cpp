// Reduces the graph once, orders what is left from nothing several times, and spends the remaining
// trials on refining the best of those orders. Every task has its own random stream and reads only
// the results of earlier batches, so the thread count changes nothing.
#include "graph/order/order_search.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "graph/order/heuristics.h"
#include "graph/order/measure.h"
#include "graph/order/refine.h"
#include "platform/parallel.h"

namespace costshift {
namespace {

constexpr int kBatch = 16;
constexpr int kFirstFreshTrials = 4;
constexpr int kTrialsPerFreshTrial = 24;
constexpr int kTrialsPerLineage = 128;
constexpr int kMaxLineages = 16;
constexpr int kMaxGenerations = 16;
/// The steps of one min-fill run, per vertex and unit of width.
constexpr std::int64_t kTrialWork = 8;

bool is_better(const Order& a, const Order& b) {
  const auto rank = [](const Order& order) {  // rounding errors must not break ties
    return std::pair(std::round(order.log2_entries * 0x1p30), order.height);
  };
  return rank(a) < rank(b);
}

class OrderSearch {
 public:
  OrderSearch(const PrimalGraph& whole, const PrimalGraph& reduced, const OrderEffort& effort,
              const Stop& stop)
      : whole_(whole),
        graph_(reduced),
        effort_(effort),
        stop_(stop),
        lineages_(std::clamp(effort.trials / kTrialsPerLineage, 2, kMaxLineages)) {}

  std::vector<int> run() {
    const int trials = std::max(effort_.trials, 1);
    const int fresh = effort_.min_fill
                          ? std::min(trials, kFirstFreshTrials + trials / kTrialsPerFreshTrial)
                          : trials;
    start_afresh(0, fresh);
    if (!leaders_.empty() && leaders_[0].log2_entries <= kMaxRefinedBits) {
      refine(trials - fresh);
    } else {
      start_afresh(fresh, trials);
    }
    return leaders_.empty() ? graph_.vertices() : std::move(leaders_[0].variables);
  }

 private:
  /// Runs `make` for each index, and keeps the best few of its orders and the present leaders.
  template <class Make>
  void compete(int count, const Make& make) {
    std::vector<std::optional<Order>> entrants(count);
    parallel_for(count, [&](int index) {
      if (stop_.requested()) return;
      Random random(effort_.seed, streams_ + index);
      std::optional<std::vector<int>> order = make(index, random);
      if (order && !stop_.requested()) entrants[index] = measure_order(graph_, std::move(*order));
    });
    streams_ += count;
    for (std::optional<Order>& entrant : entrants) {
      if (entrant) leaders_.push_back(std::move(*entrant));
    }
    std::stable_sort(leaders_.begin(), leaders_.end(), is_better);
    if (leaders_.size() > lineages_) leaders_.resize(lineages_);
  }

  /// Reduction rounds off a grid's corners, which would bend the front and widen it by one.
  std::vector<int> breadth_first_on_whole(Random& random) const {
    std::vector<int> numbers(whole_.size(), -1);
    for (int vertex = 0; vertex < graph_.size(); ++vertex) numbers[graph_.labels[vertex]] = vertex;
    std::vector<int> order;
    for (const int vertex : breadth_first_order(whole_, random, stop_)) {
      if (numbers[vertex] >= 0) order.push_back(numbers[vertex]);
    }
    return order;
  }

  void start_afresh(int first, int last) {
    while (first < last && !stop_.requested()) {
      const int batch = std::min(std::max(kBatch, effort_.threads), last - first);
      const int fills = effort_.min_fill ? batch : 0;
      const int walks = !effort_.min_fill ? batch : effort_.breadth_first ? 1 + fills / 4 : 0;
      const double bit_limit = leaders_.size() < lineages_ ? std::numeric_limits<double>::infinity()
                                                           : leaders_.back().log2_entries;
      compete(fills + walks, [&](int index, Random& random) -> std::optional<std::vector<int>> {
        if (index >= fills) {
          return (index - fills) % 2 == 0 ? breadth_first_on_whole(random)
                                          : breadth_first_order(graph_, random, stop_);
        }
        const FillRule rule =
            first + index < 2 ? FillRule{.per_neighbour = index == 1} : FillRule::draw(random);
        return min_fill_order(graph_, rule, bit_limit, random, stop_);
      });
      first += batch;
    }
  }

  void refine(int trials) {
    if (trials == 0) return;
    const int width = std::max(lineages_, std::min(effort_.threads, trials));
    const int generations = std::clamp(trials / (4 * lineages_), 1, kMaxGenerations);
    const std::int64_t trial_work = kTrialWork * graph_.size() * leaders_[0].width;
    const std::int64_t work = trial_work / (generations * width) * trials;
    for (int generation = 0; generation < generations; ++generation) {
      compete(width, [&](int index, Random& random) -> std::optional<std::vector<int>> {
        const Order& parent = leaders_[index % leaders_.size()];
        if (parent.log2_entries > kMaxRefinedBits) return std::nullopt;
        return refine_order(graph_, parent.variables, work, random, stop_);
      });
    }
  }

  const PrimalGraph& whole_;
  const PrimalGraph& graph_;
  OrderEffort effort_;
  const Stop& stop_;
  int lineages_;
  std::vector<Order> leaders_;  // best first
  std::uint64_t streams_ = 0;
};

}  // namespace

Order search_order(const Problem& problem, const OrderEffort& effort, const Stop& stop) {
  const PrimalGraph graph = primal_graph(problem);
  if (stop.requested()) return measure_order(graph, graph.vertices());
  const PartialOrder start = reduce(graph, stop);
  if (start.rest.size() == 0) return measure_order(graph, start.eliminated);
  return measure_order(graph,
                       start.completed_by(OrderSearch(graph, start.rest, effort, stop).run()));
}

}  // namespace costshift
