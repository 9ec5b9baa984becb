#include "io/soft_all_different.h"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

namespace costshift {

void add_equal_pairs(const ModelBuilder& builder, CostTables& tables, std::span<const int> scope,
                     Cost cost) {
  std::map<std::pair<int, int>, std::size_t> by_shape;
  for (auto first = scope.begin(); first != scope.end(); ++first) {
    builder.context().count_work(scope.size());
    for (auto second = first + 1; second != scope.end(); ++second) {
      const std::size_t function = tables.add(cost.place, {*first, *second});
      const std::pair shape(builder.domain_size(*first), builder.domain_size(*second));
      if (const auto [known, is_new] = by_shape.try_emplace(shape, function); !is_new) {
        tables.share(cost.place, function, known->second);
        continue;
      }
      tables.begin_sparse(function);
      for (int value = 0; value < std::min(shape.first, shape.second); ++value) {
        tables.set_tuple(function, std::array{value, value}, cost);
      }
      tables.end_sparse(function, {0, cost.place});
    }
  }
}

void add_repeated_values(const ModelBuilder& builder, CostTables& tables,
                         std::span<const int> scope, Cost cost) {
  int value = 0;
  for (std::vector<int> holders(scope.begin(), scope.end()); !holders.empty();) {
    builder.context().count_work(holders.size());
    tables.add_clause(holders, value++, cost);
    std::erase_if(holders, [&](int variable) { return builder.domain_size(variable) == value; });
  }
  tables.add_constant({cost.units * (std::ssize(scope) - value), cost.place});
}

}  // namespace costshift
