#include "search/dynamic/subproblem.h"

#include <unordered_map>

namespace costshift {

DecisionChain::~DecisionChain() {
  --count_;
  // Holding the next link while this one's predecessor goes keeps a long chain off the stack.
  while (earlier_ && earlier_.use_count() == 1) earlier_ = Pointer(earlier_->earlier_);
}

Frontier flatten(const std::vector<Subproblem>& subproblems) {
  Frontier frontier;
  std::unordered_map<const DecisionChain*, int> numbers{{nullptr, Frontier::kWhole}};
  std::vector<const DecisionChain*> unnumbered;
  for (const Subproblem& subproblem : subproblems) {
    const DecisionChain* link = subproblem.decisions.get();
    for (; !numbers.contains(link); link = link->earlier()) unnumbered.push_back(link);
    int number = numbers[link];
    for (; !unnumbered.empty(); unnumbered.pop_back()) {
      frontier.links.push_back({unnumbered.back()->last(), number});
      number = numbers[unnumbered.back()] = static_cast<int>(frontier.links.size()) - 1;
    }
    frontier.parts.push_back({number, subproblem.bound});
  }
  return frontier;
}

std::vector<Subproblem> unflatten(const Frontier& frontier, std::atomic<std::int64_t>& count) {
  std::vector<DecisionChain::Pointer> chains;
  chains.reserve(frontier.links.size());
  const auto chain = [&](int link) { return link == Frontier::kWhole ? nullptr : chains[link]; };
  for (const auto& [decision, earlier] : frontier.links) {
    chains.push_back(std::make_shared<DecisionChain>(decision, chain(earlier), count));
  }
  std::vector<Subproblem> subproblems;
  subproblems.reserve(frontier.parts.size());
  for (const auto& [link, bound] : frontier.parts) subproblems.push_back({chain(link), bound});
  return subproblems;
}

}  // namespace costshift
