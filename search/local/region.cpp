// Takes a ball of variables and eliminates it by least bucket size, on the graph alone. Whenever
// even the least bucket is too large, one of its busiest variables is held fixed. That frees far
// more variables than growing a region until it is too wide.
#include "search/local/region.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "graph/order/adjacency.h"
#include "graph/order/vertex_queue.h"

namespace costshift {
namespace {

/// The messages of one region hold about this many entries at most.
constexpr double kMessageEntries = 1 << 19;

/// The graph of a ball, with the log2 of the entries that each vertex's bucket would have.
class BucketGraph {
 public:
  BucketGraph(std::vector<float> bits, std::span<const std::pair<int, int>> edges, Random& random)
      : adjacency_(static_cast<int>(bits.size())),
        queue_(static_cast<int>(bits.size())),
        bits_(std::move(bits)),
        bucket_bits_(bits_),
        jitter_(bits_.size()) {
    for (const auto& [a, b] : edges) join(a, b);
    for (int vertex = 0; vertex < bits_.size(); ++vertex) {
      jitter_[vertex] = static_cast<float>(random.fraction());
      requeue(vertex);
    }
  }

  bool empty() const { return queue_.empty(); }
  int smallest() const { return queue_.top(); }
  float bucket_bits(int vertex) const { return bucket_bits_[vertex]; }
  std::int64_t work() const { return work_; }

  int busiest_around(int vertex, double noise, Random& random) {
    int busiest = vertex;
    double most = 0;
    const auto consider = [&](int other) {
      const double load = bucket_bits_[other] * (1 + noise * random.fraction());
      if (load > most) busiest = other;
      most = std::max(most, load);
      work_ += 5;
    };
    consider(vertex);
    adjacency_.for_each_neighbour(vertex, consider);
    return busiest;
  }

  void remove(int vertex, bool join_neighbours) {
    context_.clear();
    adjacency_.for_each_neighbour(vertex, [&](int other) { context_.push_back(other); });
    for (std::size_t i = 0; i < context_.size(); ++i) {
      const int other = context_[i];
      for (std::size_t j = i + 1; join_neighbours && j < context_.size(); ++j) {
        join(other, context_[j]);
      }
      adjacency_.forget(other, vertex);
      bucket_bits_[other] -= bits_[vertex];
      requeue(other);
    }
    queue_.remove(vertex);
  }

 private:
  void join(int a, int b) {
    work_ += 4;
    adjacency_.focus(a);
    if (adjacency_.touches(b)) return;
    adjacency_.connect(b);
    bucket_bits_[a] += bits_[b];
    bucket_bits_[b] += bits_[a];
  }
  void requeue(int vertex) {
    work_ += 30;
    queue_.set(vertex, bucket_bits_[vertex] + jitter_[vertex]);
  }

  DenseAdjacency adjacency_;
  VertexQueue queue_;
  std::vector<float> bits_;
  std::vector<float> bucket_bits_;
  std::vector<float> jitter_;
  std::vector<int> context_;
  std::int64_t work_ = 0;
};

}  // namespace

Region::Region(const Landscape& landscape)
    : landscape_(landscape), places_(landscape.size(), kOutside), last_draws_(landscape.size()) {}

std::int64_t Region::draw(const RegionShape& shape, const Assignment& values, Random& random) {
  work_ = 500;
  ++draws_;
  for (const int variable : ball_) places_[variable] = kOutside;
  grow_ball(shape, values, random);
  thin_ball(shape.max_entries, random);
  for (const int variable : ball_) places_[variable] = kOutside;
  for (int rank = 0; rank < size(); ++rank) places_[variable(rank)] = rank;
  return work_;
}

int Region::choose_centre(Random& random) const {
  int centre = random.below(landscape_.size());
  for (int draw = 1; draw < landscape_.tuning().local_region_centres; ++draw) {
    const int other = random.below(landscape_.size());
    if (last_draws_[other] < last_draws_[centre]) centre = other;
  }
  return centre;
}

void Region::grow_ball(const RegionShape& shape, const Assignment& values, Random& random) {
  ball_.clear();
  edges_.clear();
  candidates_.clear();
  starts_.assign(1, 0);
  const auto admit = [&](int variable) {
    if (places_[variable] != kOutside || reach() == shape.max_variables) return;
    if (shape.mate != nullptr && (*shape.mate)[variable] == values[variable]) return;
    places_[variable] = reach();
    ball_.push_back(variable);
    last_draws_[variable] = draws_;
    add_candidates(variable, shape, values, random);
    starts_.push_back(static_cast<int>(candidates_.size()));
  };
  const int centre = choose_centre(random);
  int place = 0;
  for (int i = 0; i < landscape_.size() && reach() < shape.max_variables; ++i) {
    admit((centre + i) % landscape_.size());
    work_ += 4;
    for (; place < reach(); ++place) {
      const std::span<const Landscape::Use> uses = landscape_.uses(ball_[place]);
      const std::size_t first = random.below(uses.size());  // or a hub would favour a few
      for (std::size_t use = first; use < first + uses.size(); ++use) {
        for (const int other : uses[use < uses.size() ? use : use - uses.size()].table->scope) {
          admit(other);
          if (places_[other] > place) edges_.emplace_back(place, places_[other]);
          work_ += 8;
        }
      }
    }
  }
}

/// The present value is always a candidate, so the region's optimum is never a step down.
void Region::add_candidates(int variable, const RegionShape& shape, const Assignment& values,
                            Random& random) {
  if (shape.mate != nullptr) {
    candidates_.insert(candidates_.end(), {values[variable], (*shape.mate)[variable]});
    return;
  }
  const int domain = landscape_.domain(variable);
  const std::size_t start = candidates_.size();
  candidates_.resize(start + domain);
  const std::span<int> all = std::span(candidates_).subspan(start);
  std::iota(all.begin(), all.end(), 0);
  if (domain <= shape.max_values) return;

  landscape_.score_values(variable, values, landscape_.penalty(), scores_);
  work_ += landscape_.uses(variable).size() * (8 + 2 * domain) + 30 * domain;
  std::swap(all[0], all[values[variable]]);
  std::sort(all.begin() + 1, all.end(), [&](int a, int b) { return scores_[a] > scores_[b]; });
  for (int i = 1; i < shape.max_values; ++i) {
    if (random.below(4) == 0) std::swap(all[i], all[i + random.below(domain - i)]);
  }
  candidates_.resize(start + shape.max_values);
}

void Region::thin_ball(int max_entries, Random& random) {
  std::vector<float> bits(reach());
  for (int place = 0; place < reach(); ++place) {
    bits[place] = std::log2(static_cast<float>(ball_candidates(place).size()));
  }
  BucketGraph graph(std::move(bits), edges_, random);
  const double noise =
      landscape_.tuning().local_region_order_noise * std::exp2(-3 * random.fraction());
  double entries_left = kMessageEntries;
  order_.clear();
  while (!graph.empty()) {
    const int place = graph.smallest();
    const double entries = std::exp2(graph.bucket_bits(place));
    const double message_entries = entries / static_cast<double>(ball_candidates(place).size());
    if (entries < max_entries + 0.5 && message_entries < std::max(entries_left, 1.5)) {
      entries_left -= message_entries;
      order_.push_back(place);
      graph.remove(place, true);
    } else {
      graph.remove(graph.busiest_around(place, noise, random), false);
    }
  }
  work_ += graph.work() + 100 * reach();
}

}  // namespace costshift
