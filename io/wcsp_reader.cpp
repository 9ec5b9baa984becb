// WCSP: cost functions as lists of tuples with whole costs, or as a keyword and its parameters.

#include <fmt/core.h>

#include <array>
#include <cstdlib>
#include <functional>
#include <string_view>
#include <utility>
#include <vector>

#include "io/comparison.h"
#include "io/cost_tables.h"
#include "io/global_functions.h"
#include "io/limits.h"
#include "io/readers.h"

namespace costshift {
namespace {

class WcspReader final : private ParameterSyntax {
 public:
  WcspReader(Scanner& scanner, ModelBuilder& builder, std::string_view bound)
      : scanner_(scanner),
        builder_(builder),
        tables_(scanner, builder, bound, false),
        globals_(scanner, builder, tables_, *this) {}

  Model read(std::int64_t variables, std::int64_t functions) {
    scanner_.require_room(variables, "domain sizes");
    for (std::int64_t variable = 0; variable < variables; ++variable) read_domain();
    scanner_.require_room(functions, "cost functions");
    for (std::int64_t function = 0; function < functions; ++function) read_function();
    scanner_.expect_end();
    globals_.finish();
    return tables_.finish();
  }

 private:
  struct SharedTable {
    std::size_t function;
    Int128 default_units;
  };
  /// A table with its text, from the default cost to the last tuple.
  struct Listing {
    SharedTable table{};
    std::string_view text;
  };

  void key(std::string_view) override {}
  bool optional_key(std::string_view) override {
    const std::string_view rest = scanner_.rest();
    const std::size_t next = rest.find_first_not_of(" \t");
    return next != std::string_view::npos && !is_space(rest[next]) && rest[next] != '#';
  }
  void list(const Item& read) override {
    const std::int64_t count = scanner_.integer("the length of a list", 0, kMaxTableEntries);
    for (std::int64_t item = 0; item < count; ++item) read();
  }
  void group(const Item& read) override { read(); }
  int variable() override { return builder_.read_variable(); }
  int value(int variable) override {
    return static_cast<int>(
        scanner_.integer("a value index", 0, builder_.domain_size(variable) - 1));
  }

  /// Some files have no blank between a scope and the -1 that announces a keyword.
  int read_last_variable() {
    const std::string_view word = scanner_.peek();
    if (word.size() <= 2 || !word.ends_with("-1")) return builder_.read_variable();
    const std::string_view index = word.substr(0, word.size() - 2);
    scanner_.move_to(index.end());
    return static_cast<int>(scanner_.part(index, {}).integer(
        "a variable index", 0, builder_.model().variable_count() - 1));
  }

  void read_domain() {
    const char* const place = scanner_.place();
    if (scanner_.rest().starts_with('-')) {
      scanner_.fail(place, fmt::format("an interval variable (size {})", quote(scanner_.peek())),
                    "a positive domain size: interval variables are not supported");
    }
    builder_.add_variable(place,
                          static_cast<int>(scanner_.integer("a domain size", 1, kMaxDomainSize)));
  }

  Cost read_cost() {
    const Cost cost = tables_.read_cost();
    if (cost.units < 0) scanner_.fail(cost.place, "a negative cost", "a cost >= 0");
    return cost;
  }

  void read_function() {
    const char* const place = scanner_.place();
    const int variables = builder_.model().variable_count();
    const std::int64_t arity = scanner_.integer("the arity of a function", -variables, variables);
    std::vector<int> scope(std::abs(arity));
    for (int& variable : scope) {
      variable = &variable == &scope.back() ? read_last_variable() : builder_.read_variable();
    }
    if (scanner_.accept("-1")) {
      const std::string_view type = scanner_.word("the keyword of a global cost function");
      if (!is_comparison(type)) globals_.require_known(place, type);
      if (arity < 0)
        scanner_.fail(place, "a shared global cost function", "only tables to be shared");
      if (is_comparison(type))
        return read_comparison(scanner_, builder_, tables_, place, type, scope);
      return globals_.read(type, {place, std::move(scope)});
    }
    const std::size_t function = tables_.add(place, std::move(scope));
    const SharedTable table = read_or_repeat_table(place, function);
    if (arity < 0) shared_.push_back(table);
  }

  /// Most files write a shared table out for every function. Comparing texts is far quicker than
  /// reading them.
  SharedTable read_or_repeat_table(const char* place, std::size_t function) {
    constexpr std::size_t kHashedBytes = 48;
    const char* const start = scanner_.place();
    const std::string_view rest = scanner_.rest();
    Listing& recent =
        recent_[std::hash<std::string_view>()(rest.substr(0, kHashedBytes)) % recent_.size()];
    const std::size_t size = recent.text.size();
    if (size > 0 && size < rest.size() && is_space(rest[size]) && rest.starts_with(recent.text) &&
        tables_.have_one_shape(function, recent.table.function)) {
      tables_.share(place, function, recent.table.function);
      scanner_.move_to(start + size);
      scanner_.context().count_work(size);
    } else {
      recent.table = read_table(place, function);
      recent.text = {start, scanner_.rest().data()};
    }
    return {function, recent.table.default_units};
  }

  SharedTable read_table(const char* place, std::size_t function) {
    const Cost default_cost = read_cost();
    const std::int64_t tuples =
        scanner_.integer(shared_.empty() ? "the number of tuples"
                                         : "the number of tuples, or minus a shared table's",
                         -std::ssize(shared_), kMaxTableEntries);
    if (tuples < 0) {
      reuse(shared_[-tuples - 1], place, function, default_cost);
    } else {
      read_tuples(function, tuples, default_cost);
    }
    return {function, default_cost.units};
  }

  void reuse(const SharedTable& shared, const char* place, std::size_t function,
             Cost default_cost) {
    // Up to arity 3, toulbar2 ignores this default, and files rely on that. Above, it applies it.
    if (tables_.scope(function).size() > 3 && default_cost.units != shared.default_units) {
      scanner_.fail(default_cost.place, "another default cost", "that of the shared table");
    }
    tables_.share(place, function, shared.function);
  }

  void read_tuples(std::size_t function, std::int64_t tuples, Cost default_cost) {
    scanner_.require_room(tuples, "tuples");
    tables_.begin_sparse(function);
    for (std::int64_t tuple = 0; tuple < tuples; ++tuple) {
      values_.clear();
      for (const int variable : tables_.scope(function)) values_.push_back(value(variable));
      tables_.set_tuple(function, values_, read_cost());
    }
    tables_.end_sparse(function, default_cost);
  }

  Scanner& scanner_;
  ModelBuilder& builder_;
  CostTables tables_;
  GlobalFunctions globals_;
  std::vector<SharedTable> shared_;
  std::array<Listing, 256> recent_;
  std::vector<int> values_;
};

}  // namespace

Model parse_wcsp(std::string_view text, ReadContext& context) {
  Scanner scanner(text, {}, context);
  scanner.word("the problem's name");
  const std::int64_t variables = scanner.integer("the number of variables", 0, kMaxVariables);
  scanner.integer("the largest domain size", 0, kMaxDomainSize);
  const std::int64_t functions = scanner.integer("the number of cost functions", 0, kMaxFactors);
  const std::string_view bound = scanner.peek_number();
  if (bound.empty() || bound.starts_with('-')) scanner.fail("the upper bound (a number >= 0)");
  scanner.move_to(bound.end());
  ModelBuilder builder(scanner);
  return WcspReader(scanner, builder, bound).read(variables, functions);
}

}  // namespace costshift
