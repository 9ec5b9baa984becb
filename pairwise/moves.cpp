#include "pairwise/moves.h"

#include <algorithm>

#include "pairwise/components.h"
#include "platform/parallel.h"

namespace costshift {

void Moves::move(std::span<const Candidate> offers, Assignment& current, RoofDuality& cut) {
  stop_.throw_if_requested();
  const int count = static_cast<int>(offers.size());
  cut.reset(count);
  for (int node = 0; node < count; ++node) nodes_[offers[node].variable] = node;
  for (int node = 0; node < count; ++node) {
    const auto [value, variable] = offers[node];
    const int own = current[variable];
    cut.add_unary(node, energy_.unary(variable)[own], energy_.unary(variable)[value]);
    for (const int index : incidence_.of(variable)) {
      const PairGraph::Edge& edge = energy_.graph().edges()[index];
      const int other = edge.other(variable);
      const int kept = current[other];
      if (nodes_[other] == kFixed) {
        cut.add_unary(node, energy_.cost(edge, variable, own, kept),
                      energy_.cost(edge, variable, value, kept));
      } else if (edge.first == variable) {
        const PairCosts& pair = energy_.pair(edge);
        const int offered = offers[nodes_[other]].value;
        cut.add_pair(
            node, nodes_[other],
            {pair(own, kept), pair(own, offered), pair(value, kept), pair(value, offered)});
      }
    }
  }
  cut.solve(stop_);
  for (int node = 0; node < count; ++node) {
    nodes_[offers[node].variable] = kFixed;
    if (cut.value(node).value_or(false)) current[offers[node].variable] = offers[node].value;
  }
}

void Moves::for_regions(const std::vector<std::vector<int>>& regions,
                        const std::function<void(std::span<const int>, RoofDuality&)>& body) const {
  // Small regions are many, and go together.
  constexpr std::size_t kFewestVariables = 512;
  std::vector<std::vector<int>> groups(1);
  for (const std::vector<int>& region : regions) {
    if (groups.back().size() >= kFewestVariables) groups.emplace_back();
    groups.back().insert(groups.back().end(), region.begin(), region.end());
  }
  parallel_for(static_cast<int>(groups.size()), [&](int group) {
    RoofDuality cut;
    std::ranges::sort(groups[group]);
    body(groups[group], cut);
  });
}

void Moves::fuse(Assignment& current, const Assignment& proposal) {
  std::vector<char> differs(current.size());
  std::ranges::transform(current, proposal, differs.begin(), std::not_equal_to());
  for_regions(components_of(energy_.graph(), incidence_, std::move(differs)),
              [&](std::span<const int> variables, RoofDuality& cut) {
                std::vector<Candidate> offers;
                for (const int variable : variables)
                  offers.push_back({proposal[variable], variable});
                move(offers, current, cut);
              });
}

void Moves::expand(Assignment& current, const std::vector<std::vector<int>>& regions,
                   const Candidates& candidates_of) {
  for_regions(regions, [&](std::span<const int> variables, RoofDuality& cut) {
    std::vector<Candidate> candidates;
    candidates_of(variables, candidates);
    std::vector<std::vector<Candidate>> by_value;
    for (const Candidate& candidate : candidates) {
      if (candidate.value >= by_value.size()) by_value.resize(candidate.value + 1);
      by_value[candidate.value].push_back(candidate);
    }
    for (std::vector<Candidate>& offers : by_value) {
      std::erase_if(offers,
                    [&](const Candidate& one) { return current[one.variable] == one.value; });
      move(offers, current, cut);
    }
  });
}

}  // namespace costshift
