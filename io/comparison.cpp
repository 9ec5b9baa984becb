#include "io/comparison.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <climits>

namespace costshift {

bool is_comparison(std::string_view keyword) {
  return keyword == "<" || keyword == "<=" || keyword == "=" || keyword == ">=" || keyword == ">";
}

void read_comparison(Scanner& scanner, const ModelBuilder& builder, CostTables& tables,
                     const char* place, std::string_view keyword, const std::vector<int>& scope) {
  if (scope.size() != 2) {
    scanner.fail(place, fmt::format("{} on {} variables", quote(keyword), scope.size()), "two");
  }
  const std::int64_t constant = scanner.integer("the constant of a comparison", INT_MIN, INT_MAX);
  const std::int64_t tolerance = scanner.integer("the tolerance of a comparison", 0, INT_MAX);
  const int strictness = keyword.ends_with('=') ? 0 : 1;
  const std::size_t function = tables.add(place, scope);
  tables.begin_sparse(function);
  for (int x = 0; x < builder.domain_size(scope[0]); ++x) {
    for (int y = 0; y < builder.domain_size(scope[1]); ++y) {
      scanner.context().count_work(1);
      const std::int64_t excess = x - (y + constant);
      const std::int64_t failure = std::max(keyword.starts_with('>') ? 0 : excess + strictness,
                                            keyword.starts_with('<') ? 0 : strictness - excess);
      if (failure > tolerance) continue;
      tables.set_tuple(function, std::array{x, y}, {failure, place});
    }
  }
  tables.end_sparse(function, {Cost::kInfinite, place});
}

}  // namespace costshift
