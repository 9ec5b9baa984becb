// libDAI's FG: sparse tables over labelled variables, which only the factors declare.

#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "io/axes.h"
#include "io/limits.h"
#include "io/readers.h"

namespace costshift {
namespace {

class FgReader {
 public:
  FgReader(std::string_view text, ReadContext& context)
      : scanner_(text, {}, context), builder_(scanner_) {}

  Model read() {
    const std::int64_t count = scanner_.integer("the number of factors", 0, kMaxFactors);
    scanner_.require_room(count, "factors");
    for (std::int64_t factor = 0; factor < count; ++factor) read_factor();
    scanner_.expect_end();
    add_variables();
    for (Table& table : tables_) {
      std::vector<int> scope;
      scope.reserve(table.labels.size());
      for (const std::int64_t label : table.labels) scope.push_back(variables_[label].index);
      builder_.require_distinct(table.place, scope);
      const std::vector<int> axes(scope.rbegin(), scope.rend());
      add_factor_along(builder_, std::move(scope), axes, std::move(table.listed));
    }
    return builder_.finish();
  }

 private:
  struct Variable {
    const char* place = nullptr;
    int size = 0;
    int index = 0;
  };
  struct Table {
    const char* place;
    std::vector<std::int64_t> labels;
    std::vector<double> listed = {};
  };

  void read_factor() {
    constexpr std::size_t kBytesPerLabel = 96;
    const char* const place = scanner_.place();
    const std::int64_t arity = scanner_.integer("the size of a scope", 0, kMaxVariables);
    scanner_.require_room(arity, "labels");
    scanner_.context().charge(2 * sizeof(Table) + arity * kBytesPerLabel);
    Table table{place, std::vector<std::int64_t>(arity)};
    for (std::int64_t& label : table.labels) {
      label = scanner_.integer("a label", 0, std::numeric_limits<std::int64_t>::max());
    }
    std::int64_t entries = 1;
    for (const std::int64_t label : table.labels) {
      entries *= read_size(label);
      builder_.require_table_limit(place, entries);
    }
    table.listed = read_entries(arity, entries);
    tables_.push_back(std::move(table));
  }

  int read_size(std::int64_t label) {
    const char* const place = scanner_.place();
    const auto size = static_cast<int>(scanner_.integer("a domain size", 1, kMaxDomainSize));
    const int earlier = variables_.emplace(label, Variable{place, size}).first->second.size;
    if (size != earlier) {
      scanner_.fail(place, fmt::format("{} values for variable {}", size, label),
                    fmt::format("its earlier {}", earlier));
    }
    return size;
  }

  std::vector<double> read_entries(std::size_t arity, std::int64_t entries) {
    constexpr double kUnlisted = std::numeric_limits<double>::quiet_NaN();
    const std::int64_t count = scanner_.integer("the number of listed entries", 0, entries);
    scanner_.require_room(2 * count, "indices and entries");
    std::vector<double> scores = builder_.filled_table(arity, entries, kUnlisted);
    for (std::int64_t pair = 0; pair < count; ++pair) {
      const char* const place = scanner_.place();
      const std::int64_t index = scanner_.integer("the index of an entry", 0, entries - 1);
      if (!std::isnan(scores[index])) {
        scanner_.fail(place, fmt::format("the index {} again", index), "each index once");
      }
      scores[index] = scanner_.weight();
    }
    for (double& score : scores) {
      scanner_.context().count_work(1);
      if (std::isnan(score)) score = kImpossible;
    }
    return scores;
  }

  /// In the order of their labels, which become names unless they are the indices anyway.
  void add_variables() {
    const bool has_gaps = !variables_.empty() && variables_.rbegin()->first >= variables_.size();
    for (auto& [label, variable] : variables_) {
      variable.index = builder_.model().variable_count();
      builder_.add_variable(variable.place, variable.size, has_gaps ? std::to_string(label) : "");
    }
  }

  Scanner scanner_;
  ModelBuilder builder_;
  std::map<std::int64_t, Variable> variables_;
  std::vector<Table> tables_;
};

}  // namespace

Model parse_fg(std::string_view text, ReadContext& context) {
  return FgReader(text, context).read();
}

}  // namespace costshift
