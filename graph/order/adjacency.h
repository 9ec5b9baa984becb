// Two graphs that can gain edges and lose vertices, with one interface. Questions about edges are
// asked of the vertex in focus, which lets the sparse graph answer them from marks.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "graph/order/primal_graph.h"

namespace costshift {

/// A bit matrix: the faster for up to a few thousand vertices.
class DenseAdjacency {
 public:
  explicit DenseAdjacency(int size) : words_((size + 63) / 64), rows_(words_ * size) {}
  explicit DenseAdjacency(const PrimalGraph& graph) : DenseAdjacency(graph.size()) {
    for (int vertex = 0; vertex < graph.size(); ++vertex) {
      for (const int neighbour : graph.neighbours(vertex)) set(vertex, neighbour);
    }
  }

  void add_clique(std::span<const int> vertices) {
    for (const int a : vertices) {
      for (const int b : vertices) {
        if (a != b) set(a, b);
      }
    }
  }
  void focus(int vertex) { focus_ = vertex; }
  bool touches(int other) const { return (rows_[word_of(focus_, other)] & bit_of(other)) != 0; }
  void connect(int other) {
    set(focus_, other);
    set(other, focus_);
  }
  /// Takes `gone` out of the neighbours of `vertex`, but not the reverse.
  void forget(int vertex, int gone) { rows_[word_of(vertex, gone)] &= ~bit_of(gone); }
  void release(int /*gone*/) {}
  double bytes() const { return static_cast<double>(rows_.size() * sizeof(std::uint64_t)); }

  template <class Visit>
  void for_each_neighbour(int vertex, Visit visit) const {
    for_each_in_both(vertex, vertex, visit);
  }
  template <class Visit>
  void for_each_shared_neighbour(int other, Visit visit) const {
    for_each_in_both(focus_, other, visit);
  }

 private:
  static std::uint64_t bit_of(unsigned vertex) { return std::uint64_t{1} << (vertex % 64); }
  std::size_t word_of(int row, unsigned vertex) const { return row * words_ + vertex / 64; }
  void set(int row, int vertex) { rows_[word_of(row, vertex)] |= bit_of(vertex); }

  template <class Visit>
  void for_each_in_both(int a, int b, Visit visit) const {
    const std::uint64_t* row_a = &rows_[a * words_];
    const std::uint64_t* row_b = &rows_[b * words_];
    for (int word = 0, words = static_cast<int>(words_); word < words; ++word) {
      for (std::uint64_t bits = row_a[word] & row_b[word]; bits != 0; bits &= bits - 1) {
        visit(word * 64 + std::countr_zero(bits));
      }
    }
  }

  std::size_t words_;
  std::vector<std::uint64_t> rows_;
  int focus_ = 0;
};

/// Lists of neighbours. A hub's list is also indexed by a hash table, so that work on one of its
/// many neighbours never scans it.
class SparseAdjacency {
 public:
  explicit SparseAdjacency(const PrimalGraph& graph)
      : lists_(graph.size()), is_hub_(graph.size()), marks_(graph.size(), -1) {
    for (int vertex = 0; vertex < graph.size(); ++vertex) {
      lists_[vertex].assign(graph.neighbours(vertex).begin(), graph.neighbours(vertex).end());
      capacity_ += lists_[vertex].capacity();
      if (graph.degree(vertex) > kHubDegree) make_hub(vertex);
    }
  }

  int degree(int vertex) const { return static_cast<int>(lists_[vertex].size()); }
  void focus(int vertex) {
    focus_ = vertex;
    focus_is_marked_ = !is_hub_[vertex];
    if (!focus_is_marked_) return;
    for (const int neighbour : lists_[vertex]) marks_[neighbour] = vertex;
  }
  bool touches(int other) const {
    return focus_is_marked_ ? marks_[other] == focus_ : hub_slots_.contains(key(focus_, other));
  }
  void connect(int other) {
    append(focus_, other);
    append(other, focus_);
    marks_[other] = focus_;
  }
  void forget(int vertex, int gone) {
    std::vector<int>& list = lists_[vertex];
    if (is_hub_[vertex]) {
      const int slot = hub_slots_[key(vertex, gone)];
      hub_slots_[key(vertex, list.back())] = slot;
      hub_slots_.erase(key(vertex, gone));
      list[slot] = list.back();
    } else {
      *std::find(list.begin(), list.end(), gone) = list.back();
    }
    list.pop_back();
  }
  void release(int gone) {
    capacity_ -= lists_[gone].capacity();
    lists_[gone] = std::vector<int>();
  }
  /// Roughly the memory of the edges. A list that grows leaves its smaller blocks behind.
  double bytes() const {
    constexpr double kBytesPerListed = 6;
    constexpr double kBytesPerHashed = 56;
    return kBytesPerListed * static_cast<double>(capacity_) +
           kBytesPerHashed * static_cast<double>(hub_slots_.size());
  }

  template <class Visit>
  void for_each_neighbour(int vertex, Visit visit) const {
    for (const int neighbour : lists_[vertex]) visit(neighbour);
  }
  template <class Visit>
  void for_each_shared_neighbour(int other, Visit visit) const {
    if (is_hub_[other] && degree(other) > degree(focus_)) {
      for (const int vertex : lists_[focus_]) {
        if (hub_slots_.contains(key(other, vertex))) visit(vertex);
      }
    } else {
      for (const int vertex : lists_[other]) {
        if (touches(vertex)) visit(vertex);
      }
    }
  }

 private:
  static constexpr int kHubDegree = 512;

  static std::uint64_t key(std::uint64_t hub, std::uint64_t other) { return hub << 32 | other; }
  void make_hub(int vertex) {
    is_hub_[vertex] = 1;
    for (int i = 0; i < degree(vertex); ++i) hub_slots_[key(vertex, lists_[vertex][i])] = i;
  }
  void append(int vertex, int other) {
    capacity_ -= lists_[vertex].capacity();
    lists_[vertex].push_back(other);
    capacity_ += lists_[vertex].capacity();
    if (is_hub_[vertex]) {
      hub_slots_[key(vertex, other)] = degree(vertex) - 1;
    } else if (degree(vertex) > kHubDegree) {
      make_hub(vertex);
    }
  }

  std::vector<std::vector<int>> lists_;
  std::vector<char> is_hub_;
  std::unordered_map<std::uint64_t, int> hub_slots_;
  std::vector<int> marks_;    // old marks stay true, as edges between live vertices never go
  std::size_t capacity_ = 0;  // of all lists
  int focus_ = 0;
  bool focus_is_marked_ = false;
};

/// What remains in `adjacency` of `graph`, from which `eliminated` have been removed.
template <class Adjacency>
PartialOrder partial_order(const PrimalGraph& graph, const Adjacency& adjacency,
                           std::vector<int> eliminated) {
  std::vector<int> numbers(graph.size());
  for (const int vertex : eliminated) numbers[vertex] = -1;
  int count = 0;
  for (int& number : numbers) {
    if (number == 0) number = count++;
  }
  PrimalGraph rest;
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    if (numbers[vertex] < 0) continue;
    adjacency.for_each_neighbour(vertex, [&](int other) { rest.ends.push_back(numbers[other]); });
    rest.close_vertex(vertex, graph.bits[vertex]);
  }
  return {std::move(eliminated), std::move(rest)};
}

}  // namespace costshift
