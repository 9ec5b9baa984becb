// CFN: named variables and cost functions with decimal costs.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "io/cfn_scanner.h"
#include "io/cost_tables.h"
#include "io/global_functions.h"
#include "io/limits.h"
#include "io/readers.h"

namespace costshift {
namespace {

bool is_number(std::string_view word) {
  return parse_decimal(word).has_value();
}

/// toulbar2 calls variables that have no name x0, x1, ..., and such values v0, v1, ....
bool is_implicit_name(std::string_view name, char letter) {
  return name.size() > 1 && name.front() == letter && std::ranges::all_of(name.substr(1), is_digit);
}

constexpr std::string_view kSectionOrder = "problem, variables, functions";
constexpr std::string_view kFieldOrder = "scope, defaultcost, costs";
constexpr std::string_view kGlobalFieldOrder = "scope, type, params";

class CfnReader final : private ParameterSyntax {
 public:
  CfnReader(CfnScanner& scanner, ModelBuilder& builder, std::string_view bound, bool maximise)
      : scanner_(scanner),
        builder_(builder),
        tables_(scanner, builder, bound, maximise),
        globals_(scanner, builder, tables_, *this) {}

  Model read() {
    scanner_.expect_key("variables", kSectionOrder);
    for (scanner_.open(); !scanner_.accept_close();) read_variable();
    scanner_.expect_key("functions", kSectionOrder);
    for (scanner_.open(); !scanner_.accept_close();) read_function();
    if (!scanner_.at_end()) scanner_.close();  // toulbar2 never reads it, so files lack it
    scanner_.expect_end();
    resolve_references();
    globals_.finish();
    return tables_.finish();
  }

 private:
  /// A function that uses the table of the function called `name`.
  struct Reference {
    const char* place;
    std::size_t function;
    std::string name;
  };

  void key(std::string_view name) override {
    scanner_.expect_key(name, "parameters as toulbar2 writes them");
  }
  bool optional_key(std::string_view name) override {
    return scanner_.accept(name) || (!scanner_.has_tags() && scanner_.at_open());
  }
  void list(const Item& read) override {
    for (scanner_.open(); !scanner_.accept_close();) read();
  }
  void group(const Item& read) override {
    scanner_.open();
    read();
    scanner_.close();
  }

  std::string read_name(std::string_view expected) {
    const char* const place = scanner_.place();
    return builder_.make_name(place, scanner_.text(expected));
  }

  void read_variable() {
    const char* const place = scanner_.place();
    const bool is_named =
        !scanner_.at_open() && (scanner_.at_key() || !is_number(unquote(scanner_.peek())));
    std::string name = is_named ? read_name("a variable or a closing bracket") : "";
    std::vector<std::string> states;
    int size = 0;
    if (scanner_.at_open()) {
      for (scanner_.open(); !scanner_.accept_close(); ++size) {
        states.push_back(read_name("a state's name or a closing bracket"));
      }
    } else if (unquote(scanner_.peek()).starts_with('-')) {
      scanner_.fail(place, fmt::format("an interval variable (size {})", quote(scanner_.peek())),
                    "a positive domain size: interval variables are not supported");
    } else {
      size = static_cast<int>(scanner_.integer("a domain size", 1, kMaxDomainSize));
    }
    builder_.add_variable(place, size, std::move(name), std::move(states));
  }

  // Here and for values: a bare number is an index, even where it is also a name.
  int variable() override {
    if (is_number(scanner_.peek())) return builder_.read_variable();
    const char* const place = scanner_.place();
    const std::string name = scanner_.text("a variable or a closing bracket");
    auto variable = builder_.model().find_variable(name);
    if (!variable && is_implicit_name(name, 'x')) {
      variable = builder_.model().find_variable(name.substr(1));
      if (variable && builder_.model().has_name(*variable)) variable.reset();
    }
    if (!variable) scanner_.fail(place, quote(name), "the name of a declared variable");
    return *variable;
  }

  int value(int variable) override {
    const int size = builder_.domain_size(variable);
    if (is_number(scanner_.peek())) {
      return static_cast<int>(scanner_.integer("a value index", 0, size - 1));
    }
    const char* const place = scanner_.place();
    const std::string name = scanner_.text("the next value of a tuple");
    auto value = builder_.model().find_state(variable, name);
    if (!value && is_implicit_name(name, 'v') && !builder_.model().has_state_names(variable)) {
      value = builder_.model().find_state(variable, name.substr(1));
    }
    if (!value) {
      scanner_.fail(place, quote(name),
                    "a state of " + quote(builder_.model().variable_name(variable)));
    }
    return *value;
  }

  /// The type of a global function belongs straight after its scope.
  void refuse_misplaced_type() {
    const char* const place = scanner_.place();
    if (!scanner_.accept("type")) return;
    globals_.require_known(place, scanner_.text("its type"));
    scanner_.fail(place, "'type' out of place", fmt::format("the order {}", kGlobalFieldOrder));
  }

  void read_global_function(const GlobalFunctions::Head& head) {
    const char* const place = scanner_.place();
    const std::string type = scanner_.text("its type");
    globals_.require_known(place, type);
    if (type == "knapsackp") scanner_.fail(place, "'knapsackp'", "'knapsackv', its form in CFN");
    scanner_.expect_key("params", kGlobalFieldOrder);
    group([&] { globals_.read(type, head); });
    scanner_.close();
  }

  void read_function() {
    const char* const place = scanner_.place();
    std::string name = scanner_.at_open() ? "" : scanner_.text("a function or a closing bracket");
    scanner_.open();
    refuse_misplaced_type();
    scanner_.expect_key("scope", kFieldOrder);
    std::vector<int> scope;
    for (scanner_.open(); !scanner_.accept_close();) scope.push_back(variable());
    // Results may show the name, and they are in UTF-8.
    const std::string shown = is_utf8(name) ? name : "";
    if (scanner_.accept("type") ||
        (at_untagged_word() && !parse_double(unquote(scanner_.peek())))) {
      return read_global_function({place, std::move(scope), shown});
    }
    const std::size_t function = tables_.add(place, std::move(scope));
    const bool has_own_table = read_costs(function);
    refuse_misplaced_type();
    scanner_.close();
    constexpr std::size_t kBytesPerName = 256;
    scanner_.context().charge(kBytesPerName + 2 * name.size());
    tables_.name(function, shown);
    if (!has_own_table || name.empty()) return;
    const auto [entry, is_new] = table_by_name_.emplace(std::move(name), function);
    if (!is_new) entry->second = std::nullopt;
  }

  /// Without tags, a word and then a list after the scope are a default cost and its tuples, or the
  /// type of a global function and its parameters.
  bool at_untagged_word() {
    return !scanner_.has_tags() && !scanner_.at_open() && scanner_.is_second_word_open() &&
           !equal_ignoring_case(unquote(scanner_.peek()), "costs");
  }

  /// Returns false if the costs are only a reference to another function's.
  bool read_costs(std::size_t function) {
    std::optional<Cost> default_cost;
    if (scanner_.accept("defaultcost") || at_untagged_word()) default_cost = tables_.read_cost();
    scanner_.expect_key("costs", kFieldOrder);
    if (!default_cost && !scanner_.at_open()) {
      const char* const place = scanner_.place();
      references_.push_back({place, function, read_name("costs or a function's name")});
      return false;
    }
    scanner_.open();
    if (default_cost) {
      read_tuples(function, *default_cost);
    } else {
      tables_.read_dense(function);
      scanner_.close("a closing bracket after the table's last cost");
    }
    return true;
  }

  void read_tuples(std::size_t function, Cost default_cost) {
    tables_.begin_sparse(function);
    std::vector<int> tuple;
    while (!scanner_.accept_close()) {
      tuple.clear();
      for (const int variable : tables_.scope(function)) tuple.push_back(value(variable));
      tables_.set_tuple(function, tuple, tables_.read_cost());
    }
    tables_.end_sparse(function, default_cost);
  }

  void resolve_references() {
    for (const auto& [place, function, name] : references_) {
      const auto found = table_by_name_.find(name);
      const auto source = found == table_by_name_.end() ? std::nullopt : found->second;
      if (!source)
        scanner_.fail(place, quote(name), "the name of exactly one function with a table");
      tables_.share(place, function, *source);
    }
  }

  CfnScanner& scanner_;
  ModelBuilder& builder_;
  CostTables tables_;
  GlobalFunctions globals_;
  std::map<std::string, std::optional<std::size_t>> table_by_name_;  // empty where ambiguous
  std::vector<Reference> references_;
};

bool is_bound(std::string_view word) {
  return word.starts_with('<') || word.starts_with('>');
}

/// Takes the "problem" section, and returns its bound with the leading '<' or '>'.
std::string_view read_problem(CfnScanner& scanner) {
  const auto skip_name = [&scanner] {
    // Without tags, "name" may itself be the name.
    if (scanner.accept("name") && (scanner.has_tags() || !is_bound(unquote(scanner.peek())))) {
      scanner.word("the problem's name");
    }
  };
  if (scanner.at_open() && !scanner.is_second_word_open()) scanner.make_tags_optional();
  scanner.expect_key("problem", kSectionOrder);
  scanner.open();
  skip_name();
  if (scanner.has_tags()) {
    scanner.expect("mustbe");
  } else if (!scanner.accept("mustbe") && !is_bound(unquote(scanner.peek()))) {
    scanner.word("the problem's name");
    scanner.accept("mustbe");
  }
  const std::string_view bound = unquote(scanner.peek());
  if (!is_bound(bound)) scanner.fail("a bound such as '<100.0' or '>-5'");
  scanner.word("a bound");
  skip_name();
  scanner.close();
  return bound;
}

}  // namespace

Model parse_cfn(std::string_view text, ReadContext& context) {
  CfnScanner scanner(text, context);
  scanner.open();
  const std::string_view bound = read_problem(scanner);
  ModelBuilder builder(scanner);
  return CfnReader(scanner, builder, trim(bound.substr(1)), bound.front() == '>').read();
}

}  // namespace costshift
