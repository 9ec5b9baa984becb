#include "graph/order/given_order.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "costshift/errors.h"

namespace costshift {

std::vector<int> complete_order(const std::vector<int>& order, const Model& model) {
  const int visible = model.visible_variable_count();
  if (order.size() != visible) {
    throw InputError(fmt::format("the order has {} variables, expected {}", order.size(), visible));
  }
  std::vector<int> places(model.variable_count(), -1);
  for (int place = 0; place < visible; ++place) {
    const int variable = order[place];
    if (variable < 0 || variable >= visible || places[variable] >= 0) {
      throw InputError(fmt::format("the order names variable {}, expected each of 0 to {} once",
                                   variable, visible - 1));
    }
    places[variable] = place;
  }
  // A hidden variable goes with the last visible one beside it, which keeps its chain narrow.
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    int last = -1;
    for (const int variable : model.scope(factor)) {
      if (variable < visible) last = std::max(last, places[variable]);
    }
    for (const int variable : model.scope(factor)) {
      if (variable >= visible) places[variable] = std::max(places[variable], last);
    }
  }
  std::vector<int> whole(places.size());
  std::iota(whole.begin(), whole.end(), 0);
  std::ranges::stable_sort(whole, {}, [&](int variable) { return places[variable]; });
  return whole;
}

}  // namespace costshift
