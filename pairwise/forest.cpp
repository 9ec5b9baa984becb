#include "pairwise/forest.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "pairwise/edge_messages.h"
#include "platform/parallel.h"

namespace costshift {
namespace {

constexpr const char* kMessages = "the messages";
constexpr std::size_t kVariablesPerTask = 1024;

}  // namespace

/// For each value of each variable, its own score plus the messages that it has received.
class Forest::Beliefs {
 public:
  explicit Beliefs(const Forest& forest) : starts_(forest.graph_.variable_count() + 1) {
    const PairGraph& graph = forest.graph_;
    for (int variable = 0; variable < graph.variable_count(); ++variable) {
      starts_[variable + 1] = starts_[variable] + graph.domain(variable);
    }
    loan_ =
        forest.memory_.borrow(sizeof(double) * (1.0 * starts_.back() + starts_.size()), kMessages);
    scores_ = Buffer(starts_.back());
    parallel_ranges(graph.variable_count(), kVariablesPerTask, [&](int begin, int end) {
      forest.stop_.throw_if_requested();
      for (int variable = begin; variable < end; ++variable)
        graph.own_scores(variable, of(variable).data());
    });
  }

  std::size_t size() const { return scores_.size(); }
  std::span<double> of(int variable) {
    return {scores_.data() + starts_[variable], scores_.data() + starts_[variable + 1]};
  }
  void add(int variable, std::span<const double> message) {
    std::ranges::transform(of(variable), message, of(variable).begin(), std::plus());
  }

 private:
  std::vector<std::size_t> starts_;
  MemoryLedger::Loan loan_;
  Buffer scores_;
};

std::optional<Forest> Forest::of(const PairGraph& graph, MemoryLedger& memory, const Stop& stop) {
  // A variable's edges are combined by exclusive or, which gives the edge once only one is left.
  struct Links {
    int count = 0, edges = 0;
  };
  std::vector<Links> links(graph.variable_count());
  for (int index = 0; index < graph.edges().size(); ++index) {
    for (const int end : {graph.edges()[index].first, graph.edges()[index].second}) {
      links[end] = {links[end].count + 1, links[end].edges ^ index};
    }
  }
  Forest forest(graph, memory, stop);
  forest.nodes_.reserve(links.size());
  for (int start = 0; start < graph.variable_count(); ++start) {
    int variable = start;
    while (links[variable].count == 1) {
      const int edge = std::exchange(links[variable], {-1, 0}).edges;
      forest.nodes_.push_back({variable, edge});
      variable = graph.edges()[edge].other(variable);
      links[variable] = {links[variable].count - 1, links[variable].edges ^ edge};
    }
    if (links[variable].count != 0) continue;
    links[variable].count = -1;
    forest.nodes_.push_back({variable, kRoot});
  }
  return forest.nodes_.size() == links.size() ? std::optional(std::move(forest)) : std::nullopt;
}

Solution Forest::maximise() const {
  Beliefs beliefs(*this);
  EdgeMessages messages(graph_, EdgeMessages::Kind::kMaximum, memory_);
  long double total = graph_.constant();
  for (const auto& [variable, edge] : nodes_) {
    stop_.throw_if_requested();
    if (edge == kRoot) {
      total += std::ranges::max(beliefs.of(variable));
    } else {
      const auto [peak, message] =
          messages.send(graph_.edges()[edge], variable, beliefs.of(variable));
      total += peak;
      beliefs.add(graph_.edges()[edge].other(variable), message);
    }
    if (total == kImpossible) return {};
  }

  Assignment values(nodes_.size());
  for (auto node = nodes_.rbegin(); node != nodes_.rend(); ++node) {
    const std::span<double> scores = beliefs.of(node->variable);
    if (node->edge != kRoot) {
      const PairGraph::Edge& edge = graph_.edges()[node->edge];
      const WeightedPotential& table = graph_.model().stored_tables()[edge.table];
      const bool is_first = edge.first == node->variable;
      const std::size_t given = values[edge.other(node->variable)];
      const std::size_t start = is_first ? given : given * scores.size();
      const std::size_t stride = is_first ? graph_.domain(edge.second) : 1;
      for (std::size_t value = 0; value < scores.size(); ++value)
        scores[value] += table[start + value * stride];
    }
    values[node->variable] = static_cast<int>(std::ranges::max_element(scores) - scores.begin());
  }
  return {static_cast<double>(total), std::move(values)};
}

Forest::Sums Forest::sum(const Likelihoods& likelihoods, bool wants_marginals) const {
  Beliefs beliefs(*this);
  for (const auto& [variable, weights] : likelihoods) {
    for (std::size_t value = 0; value < weights.size(); ++value)
      beliefs.of(variable)[value] += std::log10(weights[value]);
  }
  std::size_t kept = 0;
  for (const auto& [variable, edge] : nodes_) {
    if (wants_marginals && edge != kRoot)
      kept += graph_.domain(graph_.edges()[edge].other(variable));
  }
  constexpr double kBytesPerMarginal = 48;
  if (wants_marginals) {
    memory_.reserve(1.0 * sizeof(double) * beliefs.size() + kBytesPerMarginal * nodes_.size(),
                    "the marginals");
  }
  const MemoryLedger::Loan loan = memory_.borrow(1.0 * sizeof(double) * kept, kMessages);
  Buffer sent(kept);
  double* next = sent.data();

  EdgeMessages messages(graph_, EdgeMessages::Kind::kSum, memory_);
  const pair_kernels::Kernels kernels = pair_kernels::best_kernels();
  std::vector<double> scratch;
  long double total = graph_.constant();
  for (const auto& [variable, edge] : nodes_) {
    stop_.throw_if_requested();
    if (edge == kRoot) {
      total += to_probabilities(kernels, beliefs.of(variable), scratch);
    } else {
      const auto [peak, message] =
          messages.send(graph_.edges()[edge], variable, beliefs.of(variable));
      total += peak;
      beliefs.add(graph_.edges()[edge].other(variable), message);
      if (wants_marginals) next = std::ranges::copy(message, next).out;
    }
    if (total == kImpossible) return {};
  }
  Sums sums{static_cast<double>(total)};
  if (!wants_marginals) return sums;

  for (auto node = nodes_.rbegin(); node != nodes_.rend(); ++node) {
    stop_.throw_if_requested();
    if (node->edge == kRoot) continue;
    const PairGraph::Edge& edge = graph_.edges()[node->edge];
    const int parent = edge.other(node->variable);
    // A parent sends down all that it knows but what this child told it.
    const std::span<double> others(next -= graph_.domain(parent), graph_.domain(parent));
    std::ranges::transform(beliefs.of(parent), others, others.begin(), [](double all, double own) {
      return own == kImpossible ? kImpossible : all - own;
    });
    beliefs.add(node->variable, messages.send(edge, parent, others).scores);
  }
  sums.marginals.resize(nodes_.size());
  parallel_ranges(nodes_.size(), kVariablesPerTask, [&](int begin, int end) {
    std::vector<double> chances;
    for (int variable = begin; variable < end; ++variable) {
      to_probabilities(kernels, beliefs.of(variable), chances);
      sums.marginals[variable].assign(chances.begin(), chances.begin() + graph_.domain(variable));
    }
  });
  return sums;
}

}  // namespace costshift
