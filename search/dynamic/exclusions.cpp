#include "search/dynamic/exclusions.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

namespace costshift {
namespace {

constexpr double kMostVertices = 8192;
constexpr int kBits = 64;

template <typename Visit>
void for_each_exclusion(const Problem& problem, const Stop& stop, const Visit& visit) {
  for (const Table& table : problem.tables) {
    if (table.scope.size() != 2) continue;
    stop.throw_if_requested();
    const std::size_t width = problem.domains[table.scope[1]];
    for (std::size_t entry = 0; entry < table.scores.size(); ++entry) {
      if (table.scores[entry] != kImpossible) continue;
      visit(Literal{table.scope[0], static_cast<int>(entry / width)},
            Literal{table.scope[1], static_cast<int>(entry % width)});
    }
  }
}

}  // namespace

Exclusions::Exclusions(const Problem& problem, const Stop& stop) {
  std::size_t values = 0;
  for (const int domain : problem.domains)
    starts_.push_back(std::exchange(values, values + domain));
  const auto place = [&](Literal literal) { return starts_[literal.variable] + literal.value; };
  std::vector<int> degrees(values);
  for_each_exclusion(problem, stop, [&](Literal a, Literal b) {
    for (const Literal end : {a, b}) {
      if (degrees[place(end)]++ == 0) literals_.push_back(end);
    }
  });
  if (literals_.size() > kMostVertices) literals_ = {};
  if (literals_.empty()) return;

  std::ranges::stable_sort(literals_, {}, [&](Literal literal) { return degrees[place(literal)]; });
  vertices_.assign(values, kNoVertex);
  for (int number = 0; number < size(); ++number) vertices_[place(literals_[number])] = number;
  words_ = (size() + kBits - 1) / kBits;
  rows_.resize(literals_.size() * words_);
  enforced_.resize(size());
  for_each_exclusion(problem, stop, [&](Literal a, Literal b) {
    for (const auto& [from, to] :
         {std::pair(vertex(a), vertex(b)), std::pair(vertex(b), vertex(a))}) {
      rows_[from * words_ + to / kBits] |= Word{1} << to % kBits;
    }
  });
}

double Exclusions::bytes(const Problem& problem) {
  const double values = std::accumulate(problem.domains.begin(), problem.domains.end(), 0.0);
  const double vertices = std::min(values, kMostVertices);
  return 24 * values + vertices * vertices / 8;
}

bool Exclusions::is_in_triangle(Literal a, Literal b) const {
  for (int word = 0; word < words_; ++word) {
    if ((row(vertex(a))[word] & row(vertex(b))[word]) != 0) return true;
  }
  return false;
}

void Exclusions::enforce(Literal a, Literal b) {
  enforced_[vertex(a)].push_back(b);
  enforced_[vertex(b)].push_back(a);
  has_enforced_ = true;
}

bool Exclusions::allows(const Assignment& assignment) const {
  const auto holds = [&](Literal literal) { return assignment[literal.variable] == literal.value; };
  return std::ranges::none_of(literals_, [&](Literal literal) {
    return holds(literal) && std::ranges::any_of(enforced(literal), holds);
  });
}

CliqueCover::CliqueCover(const Exclusions& exclusions)
    : exclusions_(exclusions),
      open_(exclusions.words()),
      candidates_(exclusions.words()),
      margins_(exclusions.size()) {}

void CliqueCover::add(Literal best, double margin) {
  const int vertex = exclusions_.vertex(best);
  if (vertex == Exclusions::kNoVertex || margin <= 0) return;
  open_[vertex / kBits] |= Exclusions::Word{1} << vertex % kBits;
  margins_[vertex] = margin;
}

double CliqueCover::loss() {
  const int words = exclusions_.words();
  double loss = 0;
  work_ = 0;
  last_variable_ = -1;
  for (int first = 0; first < words;) {
    if (open_[first] == 0) {
      ++first;
      continue;
    }
    clique_.clear();
    double least = -kImpossible;
    std::copy(open_.begin() + first, open_.end(), candidates_.begin() + first);
    for (int word = first; word < words; ++word) {
      while (candidates_[word] != 0) {
        const int vertex = word * kBits + std::countr_zero(candidates_[word]);
        clique_.push_back(vertex);
        least = std::min(least, margins_[vertex]);
        const Exclusions::Word* row = exclusions_.row(vertex);
        for (int later = word; later < words; ++later) candidates_[later] &= row[later];
      }
    }
    loss += least * static_cast<double>(clique_.size() - 1);
    for (const int vertex : clique_) {
      margins_[vertex] -= least;
      if (margins_[vertex] <= 0) open_[vertex / kBits] &= ~(Exclusions::Word{1} << vertex % kBits);
    }
    last_variable_ = exclusions_.literal(clique_.back()).variable;
    work_ += 15 + static_cast<double>(clique_.size()) * (8 + words / 2.0);
  }
  return loss;
}

}  // namespace costshift
