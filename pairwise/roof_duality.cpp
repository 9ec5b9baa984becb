#include "pairwise/roof_duality.h"

#include <algorithm>

namespace costshift {

void RoofDuality::reset(int variables, std::size_t expected_pairs) {
  variables_ = variables;
  constant_ = 0;
  flow_.reset(variables, expected_pairs);
  frustrated_.clear();
}

void RoofDuality::solve(const Stop& stop) {
  // The flow of the submodular part serves both copies.
  flow_.solve(stop);
  if (frustrated_.empty()) return;
  constant_ *= 2;
  for (int variable = 0; variable < variables_; ++variable) {
    constant_ += to_total(flow_.excess(variable));
  }
  flow_.add_mirror_image();
  for (const auto& [first, second, costs] : frustrated_) {
    add_submodular(first, variables_ + second, {costs[1], costs[0], costs[3], costs[2]});
    add_submodular(variables_ + first, second, {costs[2], costs[3], costs[0], costs[1]});
  }
  flow_.solve(stop);
}

Total RoofDuality::bound() {
  Total least = constant_;
  for (int node = 0; node < flow_.node_count(); ++node) {
    least += to_total(std::min(0.0, flow_.excess(node)));
  }
  return is_doubled() ? (least + 1) / 2 : least;
}

}  // namespace costshift
