#pragma once

// The global cost functions of toulbar2 that WCSP and CFN files may hold. The hard ones become
// constraints, and whatever has a cost becomes tables.

#include <functional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "io/cost_tables.h"
#include "io/scope_values.h"

namespace costshift {

/// Both formats give the same parameters in the same order, each with its own punctuation.
class ParameterSyntax {
 public:
  using Item = std::function<void()>;

  virtual ~ParameterSyntax() = default;
  /// Takes what comes before the parameter of this name.
  virtual void key(std::string_view name) = 0;
  /// The same for a last parameter, which may be left out. Returns whether it is there.
  virtual bool optional_key(std::string_view name) = 0;
  /// Takes a list of any length, and calls `read` for each item.
  virtual void list(const Item& read) = 0;
  /// Takes a list whose length is known, and calls `read` once for all its items.
  virtual void group(const Item& read) = 0;
  virtual int variable() = 0;
  virtual int value(int variable) = 0;
};

class GlobalFunctions {
 public:
  /// What precedes the parameters.
  struct Head {
    const char* place = nullptr;
    std::vector<int> scope;
    std::string name{};
  };

  GlobalFunctions(Scanner& scanner, ModelBuilder& builder, CostTables& tables,
                  ParameterSyntax& syntax)
      : scanner_(scanner), builder_(builder), tables_(tables), syntax_(syntax) {}

  /// Fails, and names the type, unless it is one that `read` takes.
  void require_known(const char* place, std::string_view type) const;
  /// Takes the parameters of a function of this type.
  void read(std::string_view type, const Head& head);
  /// After the last function, and before the tables are finished.
  void finish();

 private:
  /// Whether it is hard depends on the costs of all other functions.
  struct SoftAllDifferent {
    Head head;
    bool counts_pairs = false;
    Cost cost;
  };

  std::int64_t read_weight(std::string_view what);
  Cost read_penalty();
  int read_value(const ScopeValues& values);
  void warn_of_names(const Head& head, std::string_view comparison);
  ScopeValues values_by_name(const Head& head);
  void read_all_different(const Head& head);
  void read_cardinality(const Head& head);
  void read_soft_all_different(const Head& head);
  void read_knapsack(std::string_view type, const Head& head);
  void read_clique(const Head& head);
  void read_delta_costs(const Head& head, const ScopeValues& values,
                        const std::function<int(int value)>& capacity);

  Scanner& scanner_;
  ModelBuilder& builder_;
  CostTables& tables_;
  ParameterSyntax& syntax_;
  std::vector<SoftAllDifferent> soft_;
  std::set<std::string_view> warned_of_;
};

}  // namespace costshift
