#include "counting/circuit.h"

namespace costshift::counting {

Counted Circuit::add(const Branches& branches) {
  constexpr std::size_t kMostNodes = 1 << 30;
  const Count sum = branches[0].count + branches[1].count;
  if (!is_whole()) return {sum};
  const std::lock_guard lock(mutex_);
  const std::size_t node = branches_.size() / 2;
  for (const Product& product : branches) {
    factors_.insert(factors_.end(), product.factors.begin(), product.factors.end());
    branches_.push_back({weight_of(product.count.score - sum.score), factors_.size()});
    bytes_left_ -=
        1.1 * (sizeof(Branch) + sizeof(double) + sizeof(Product::Factor) * product.factors.size());
  }
  if (bytes_left_ < 0 || node + 1 == kMostNodes) is_whole_ = false;
  return {sum, static_cast<std::uint32_t>(node)};
}

std::vector<double> Circuit::chances(const Product& root, const Formula& formula) const {
  std::vector<double> chances(formula.scores.size());
  std::vector<double> of_nodes(branches_.size() / 2);
  std::vector<double> of_being_free(formula.variable_count());
  const auto add = [&](Product::Factor factor, double chance) {
    (factor.kind == Product::Factor::kLiteral ? chances
     : factor.kind == Product::Factor::kNode  ? of_nodes
                                              : of_being_free)[factor.index] += chance;
  };
  for (const Product::Factor factor : root.factors) add(factor, 1);
  for (std::size_t branch = branches_.size(); branch-- > 0;) {
    const double chance = of_nodes[branch / 2] * branches_[branch].share;
    if (chance == 0) continue;
    const std::size_t first = branch == 0 ? 0 : branches_[branch - 1].end_of_factors;
    for (std::size_t at = first; at < branches_[branch].end_of_factors; ++at) {
      add(factors_[at], chance);
    }
  }
  for (const int variable : formula.variables()) {
    const Lit literal = positive(variable);
    std::array shares = {formula.scores[literal], formula.scores[negation(literal)]};
    to_probabilities(shares);
    chances[literal] += shares[0] * of_being_free[variable];
    chances[negation(literal)] += shares[1] * of_being_free[variable];
  }
  return chances;
}

}  // namespace costshift::counting
