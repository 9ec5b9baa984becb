#include "pairwise/trws.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "pairwise/kernels.h"
#include "pairwise/wavefront.h"
#include "platform/parallel.h"

namespace costshift {
namespace {

using pair_kernels::kPadding;
using pair_kernels::padded;

template <typename Cost>
class TypedTrws final : public Trws {
 public:
  TypedTrws(const Energy& energy, const Incidence& incidence, Wavefront plan,
            pair_kernels::SweepKernels<Cost> kernels, MemoryLedger& memory, const Stop& stop)
      : energy_(energy),
        stop_(stop),
        kernels_(kernels),
        plan_(std::move(plan)),
        forward_(std::move(plan_.forward)),
        backward_(std::move(plan_.backward)) {
    const std::size_t size = place_nodes(incidence);
    double bytes = 1.0 * size * sizeof(Cost) + kBytesPerArc * graph_.nodes.back().first +
                   kBytesPerNode * energy.variable_count();
    for (const PairCosts& pair : energy.pairs()) bytes += graph_.bytes_for(pair);
    // Places and arcs are counted in 32 bits.
    const bool is_addressable =
        size / kPadding <= UINT32_MAX && energy.graph().edges().size() <= INT32_MAX;
    loan_ = memory.borrow(is_addressable ? bytes : INFINITY, "the messages");
    for (const PairCosts& pair : energy.pairs()) graph_.add(pair);
    storage_ = Buffer::zeroed(size * sizeof(Cost) / sizeof(double));
    graph_.costs = reinterpret_cast<Cost*>(storage_.data());
    graph_.zeros.resize(graph_.widest);
    graph_.ceiling = static_cast<Cost>(energy.ceiling());
    fill_nodes(incidence);
  }

  Total sweep(double kept) override {
    std::vector<Total> bounds(tile_count());
    const auto sweep_tile = [&](int tile, bool is_forward) {
      if (stop_.requested()) return;
      bounds[tile] = kernels_.sweep(graph_, plan_.tile_starts[tile], plan_.tile_starts[tile + 1],
                                    is_forward, kept);
    };
    forward_.run([&](int task) { sweep_tile(task, true); });
    backward_.run([&](int task) { sweep_tile(tile_count() - 1 - task, false); });
    stop_.throw_if_requested();
    return std::accumulate(bounds.begin(), bounds.end(), Total{0});
  }

  Assignment decode() override {
    std::vector<int> by_position(plan_.sequence.size());
    Assignment values(plan_.sequence.size());
    forward_.run([&](int tile) {
      const int begin = plan_.tile_starts[tile];
      const int end = plan_.tile_starts[tile + 1];
      kernels_.decode(graph_, begin, end, by_position.data());
      for (int place = begin; place < end; ++place)
        values[plan_.sequence[place]] = by_position[place];
    });
    return values;
  }

  void visit_shifts(std::span<const int> variables, const ShiftsVisitor& visit) const override {
    pair_kernels::Scratch<Cost> scratch(graph_);
    std::vector<double> rows;
    for (const int variable : variables) {
      const int place = plan_.position[variable];
      const std::span edges(edge_of_arc_.data() + graph_.nodes[place].first,
                            edge_of_arc_.data() + graph_.nodes[place + 1].first);
      rows.resize(edges.size() * graph_.nodes[place].values);
      kernels_.shifts(graph_, place, scratch, rows.data());
      visit(variable, {edges, rows});
    }
  }

  std::span<const int> sequence() const override { return plan_.sequence; }
  Effort effort_per_sweep() const override { return forward_.effort() += backward_.effort(); }
  std::size_t bytes() const override { return storage_.size() * sizeof(double); }

 private:
  static constexpr double kBytesPerArc = 18;
  static constexpr double kBytesPerNode = 32;

  int tile_count() const { return static_cast<int>(plan_.tile_starts.size()) - 1; }
  bool is_later(int edge, int variable) const {
    return plan_.position[energy_.graph().edges()[edge].other(variable)] > plan_.position[variable];
  }
  int message_size(int index) const {
    const PairGraph& graph = energy_.graph();
    const PairGraph::Edge& edge = graph.edges()[index];
    return padded(std::max(graph.domain(edge.first), graph.domain(edge.second)));
  }

  /// A node's costs are followed by the messages of its edges to later nodes, so that a sweep reads
  /// memory in order. Returns the size of all.
  std::size_t place_nodes(const Incidence& incidence) {
    std::size_t size = 0;
    std::uint32_t arcs = 0;
    graph_.nodes.reserve(plan_.sequence.size() + 1);
    for (const int variable : plan_.sequence) {
      const int values = energy_.graph().domain(variable);
      auto& node = graph_.nodes.emplace_back();
      node = {static_cast<std::uint32_t>(size / kPadding), values, arcs, arcs};
      graph_.widest = std::max(graph_.widest, padded(values));
      size += padded(values);
      for (const int edge : incidence.of(variable)) {
        is_later(edge, variable) ? size += message_size(edge) : ++node.middle;
        ++arcs;
      }
    }
    graph_.nodes.push_back({0, 0, arcs, arcs});
    return size;
  }

  void fill_nodes(const Incidence& incidence) {
    const std::span<const PairGraph::Edge> edges = energy_.graph().edges();
    graph_.arcs.resize(2 * edges.size());
    graph_.heads.resize(2 * edges.size());
    edge_of_arc_.resize(2 * edges.size());
    std::vector<std::uint32_t> messages(edges.size());
    // The arcs to earlier nodes come second, since they need the places of those nodes' messages.
    for (const bool to_later : {true, false}) {
      parallel_for(tile_count(), [&](int tile) {
        stop_.throw_if_requested();
        for (int place = plan_.tile_starts[tile]; place < plan_.tile_starts[tile + 1]; ++place) {
          const int variable = plan_.sequence[place];
          const auto& node = graph_.nodes[place];
          if (to_later) {
            Cost* const own = graph_.at(node.unary);
            std::ranges::copy(energy_.unary(variable), own);
            std::fill(own + node.values, own + padded(node.values), graph_.ceiling);
          }
          std::uint32_t arc = to_later ? node.middle : node.first;
          std::uint32_t next = node.unary + padded(node.values) / kPadding;
          for (const int edge : incidence.of(variable)) {
            if (is_later(edge, variable) != to_later) continue;
            if (to_later)
              messages[edge] = std::exchange(next, next + message_size(edge) / kPadding);
            const int link =
                2 * energy_.pair_index(edges[edge]) + (edges[edge].first == variable ? 0 : 1);
            graph_.arcs[arc] = {messages[edge], link};
            graph_.heads[arc] = plan_.position[edges[edge].other(variable)];
            edge_of_arc_[arc++] = edge;
          }
        }
      });
    }
  }

  const Energy& energy_;
  const Stop& stop_;
  const pair_kernels::SweepKernels<Cost> kernels_;
  Wavefront plan_;
  TaskGraph forward_;
  TaskGraph backward_;
  MemoryLedger::Loan loan_;
  Buffer storage_;
  pair_kernels::Messages<Cost> graph_;
  std::vector<int> edge_of_arc_;
};

}  // namespace

std::unique_ptr<Trws> make_trws(const Energy& energy, const Incidence& incidence,
                                double tile_values, MemoryLedger& memory, const Stop& stop) {
  const std::vector<int>& domains = energy.graph().model().domain_sizes();
  double values = 0;
  for (const int domain : domains) values += padded(domain);
  Wavefront plan = plan_wavefront(energy.graph(), incidence,
                                  std::max(1.0, tile_values * domains.size() / values));
  const pair_kernels::Kernels kernels = pair_kernels::best_kernels();
  if (energy.is_narrow()) {
    return std::make_unique<TypedTrws<std::int32_t>>(energy, incidence, std::move(plan),
                                                     kernels.narrow, memory, stop);
  }
  return std::make_unique<TypedTrws<double>>(energy, incidence, std::move(plan), kernels.wide,
                                             memory, stop);
}

}  // namespace costshift
