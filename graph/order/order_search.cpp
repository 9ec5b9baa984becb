// Reduces the graph once, orders what is left from nothing several times, and spends the remaining
// trials on refining the best of those orders. Every task has its own random stream and reads only
// the results of earlier batches, so neither the thread count nor the number of trials that fit
// the memory at once changes anything.
#include "graph/order/order_search.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <map>
#include <mutex>
#include <numeric>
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
/// What the trials that run at once may hold, of the room. The allocator keeps much of it for their
/// threads afterwards, when the next stage counts on the whole room.
constexpr double kShareForThreads = 0.25;

/// Lower is better. Rounding errors must not break ties.
std::pair<double, int> rank_of(const Order& order) {
  return {std::round(order.log2_entries * 0x1p30), order.height};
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
    if (!leaders_.empty() && can_refine(leaders_[0])) {
      refine(trials - fresh);
    } else {
      start_afresh(fresh, trials);
    }
    return leaders_.empty() ? graph_.vertices() : std::move(leaders_[0].variables);
  }

 private:
  bool can_refine(const Order& order) const {
    return order.log2_entries <= kMaxRefinedBits &&
           refinement_bytes(order) <= std::max(effort_.room, trial_bytes(whole_));
  }

  /// Runs `make` for each index, and keeps the best few of its orders and the present leaders. A
  /// call is expected to need `bytes`. Fill cannot be foreseen, so a call that outgrows its share
  /// of the room is made again beside fewer others.
  template <class Make>
  void compete(int count, double bytes, const Make& make) {
    std::mutex mutex;
    std::map<std::pair<std::pair<double, int>, int>, Order> best;  // by rank and then index
    std::vector<int> waiting(count);
    std::iota(waiting.begin(), waiting.end(), 0);
    while (!waiting.empty()) {
      const double shared = kShareForThreads * effort_.room;
      const auto at_once = static_cast<int>(
          std::clamp<double>(shared / std::max(bytes, fill_bytes_), 1, concurrency()));
      const double share = at_once == 1 ? effort_.room : shared / at_once;
      const std::vector<int> batch = std::exchange(waiting, {});
      parallel_for_on(at_once, static_cast<int>(batch.size()), [&](int place) {
        if (stop_.requested()) return;
        const int index = batch[place];
        Random random(effort_.seed, streams_ + index);
        TrialRoom room{.bytes = share, .gives_up = at_once > 1};
        std::optional<std::vector<int>> found = make(index, room, random);
        std::optional<Order> order;
        if (found && !stop_.requested()) order = measure_order(graph_, std::move(*found));
        const std::lock_guard lock(mutex);
        if (room.is_outgrown && room.gives_up) waiting.push_back(index);
        if (!order) return;
        const std::pair key(rank_of(*order), index);
        best.emplace(key, std::move(*order));
        if (best.size() > lineages_) best.erase(std::prev(best.end()));
      });
      if (!waiting.empty()) fill_bytes_ = 2 * share;
    }
    streams_ += count;
    for (auto& [key, order] : best) leaders_.push_back(std::move(order));
    std::ranges::stable_sort(leaders_, {}, rank_of);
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
      compete(fills + walks, trial_bytes(whole_),
              [&](int index, TrialRoom& room, Random& random) -> std::optional<std::vector<int>> {
                if (index >= fills) {
                  return (index - fills) % 2 == 0 ? breadth_first_on_whole(random)
                                                  : breadth_first_order(graph_, random, stop_);
                }
                const FillRule rule = first + index < 2 ? FillRule{.per_neighbour = index == 1}
                                                        : FillRule::draw(random);
                return min_fill_order(graph_, rule, bit_limit, room, random, stop_);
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
      double bytes = trial_bytes(graph_);
      for (const Order& leader : leaders_) {
        if (can_refine(leader)) bytes = std::max(bytes, refinement_bytes(leader));
      }
      compete(width, bytes,
              [&](int index, TrialRoom&, Random& random) -> std::optional<std::vector<int>> {
                const Order& parent = leaders_[index % leaders_.size()];
                if (!can_refine(parent)) return std::nullopt;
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
  /// What a min-fill trial is now expected to need: twice the room that one last outgrew.
  double fill_bytes_ = 0;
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
