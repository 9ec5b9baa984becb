// Hugin NET: blocks of attributes that declare nodes and their potentials.

#include <fmt/core.h>

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "io/model_builder.h"
#include "io/nested_list.h"
#include "io/node_messages.h"
#include "io/node_states.h"
#include "io/readers.h"
#include "io/row_normaliser.h"

namespace costshift {
namespace {

constexpr Syntax kNetSyntax{.punctuation = "{}();|=",
                            .separators = ",",
                            .quotes = true,
                            .percent_comments = true,
                            .quotes_span_lines = true};

class NetReader {
 public:
  NetReader(std::string_view text, ReadContext& context)
      : scanner_(text, kNetSyntax, context), builder_(scanner_), normaliser_(builder_) {
    builder_.allow_windows_names();
  }

  Model read() {
    // Hugin's editor wraps even a plain network in a class.
    if (scanner_.accept("class")) {
      scanner_.word("the name of the class");
      scanner_.expect("{");
      while (!scanner_.accept("}")) {
        if (at_attribute()) {
          take_attribute_name();
          skip_value();
        } else {
          read_block();
        }
      }
      if (const char* const place = scanner_.place(); scanner_.accept("class")) {
        scanner_.fail(place, "the second class " + quote(scanner_.peek()),
                      "one class without instances, in which each node is " +
                          expected_instead_of("instance"));
      }
      scanner_.expect_end();
    }
    while (!scanner_.at_end()) read_block();
    if (has_table_.empty()) scanner_.fail("'node'");
    for (int variable = 0; variable < has_table_.size(); ++variable) {
      if (!has_table_[variable])
        scanner_.fail("the potential of " + builder_.quoted_name(variable));
    }
    warn_of_uniform_tables();
    normaliser_.warn_of_divided_rows();
    normaliser_.warn_of_zero_rows();
    return builder_.finish();
  }

 private:
  bool at_attribute() {
    const std::string_view name = scanner_.peek();
    scanner_.move_to(name.end());
    const bool has_equals = scanner_.peek() == "=";
    scanner_.move_to(name.begin());
    return has_equals;
  }

  std::string_view take_attribute_name() {
    const std::string_view name = scanner_.word("an attribute or '}'");
    scanner_.expect("=");
    return name;
  }

  void skip_value() { scanner_.skip_statement("{"); }

  /// Takes the value of `model_data`, and returns whether it holds any expression.
  bool skip_expressions() {
    Syntax syntax = kNetSyntax;
    syntax.hash_comments = false;  // "#A" is the index of A's state
    Scanner words = scanner_.part(scanner_.rest(), syntax);
    while (words.peek() == "(" || words.peek() == ")") words.move_to(words.peek().end());
    const bool has_expression = words.peek() != ";";
    words.skip_statement("{");
    scanner_.move_to(words.rest().data());
    return has_expression;
  }

  void read_block() {
    if (scanner_.accept("net")) {
      for (scanner_.expect("{"); !scanner_.accept("}"); skip_value()) take_attribute_name();
    } else if (scanner_.accept("potential")) {
      read_potential();
    } else {
      scanner_.accept("discrete");
      refuse_other_kinds();
      if (!scanner_.accept("node")) scanner_.fail("'net', 'node' or 'potential'");
      read_node();
    }
  }

  void refuse_other_kinds() {
    const char* const place = scanner_.place();
    for (const char* kind :
         {"continuous", "decision", "utility", "function", "instance", "temporal"}) {
      if (!scanner_.accept(kind)) continue;
      scanner_.accept("node");
      const std::string_view name = scanner_.peek();  // an instance's class may follow a colon
      scanner_.fail(place,
                    fmt::format("the {} node {}", kind, quote(name.substr(0, name.find(':')))),
                    expected_instead_of(kind));
    }
  }

  void read_node() {
    const char* const place = scanner_.place();
    std::string name = builder_.make_name(place, unquote(scanner_.word("a node's name")));
    NodeStates states(builder_);
    std::string_view subtype;
    const char* values = nullptr;
    for (scanner_.expect("{"); !scanner_.accept("}");) {
      const std::string_view attribute = take_attribute_name();
      if (equal_ignoring_case(attribute, "states")) {
        read_labels(states);
        continue;
      }
      if (equal_ignoring_case(attribute, "subtype")) subtype = unquote(scanner_.peek());
      if (equal_ignoring_case(attribute, "state_values")) values = scanner_.place();
      skip_value();
    }
    auto meaning = NodeStates::Numbers::kUnused;
    if (equal_ignoring_case(subtype, "number")) meaning = NodeStates::Numbers::kValues;
    if (equal_ignoring_case(subtype, "interval")) meaning = NodeStates::Numbers::kLimits;
    if (meaning != NodeStates::Numbers::kUnused && values != nullptr) {
      Scanner words = scanner_.part({values, scanner_.rest().data()}, kNetSyntax);
      read_list(words, [&] { states.read_number(words); });
    }
    if (equal_ignoring_case(subtype, "boolean") && states.labels() == std::vector<std::string>(2)) {
      states.clear_labels();
      for (const char* label : {"false", "true"}) states.add_label(place, label);
    }
    states.add_variable(place, std::move(name), meaning);
    has_table_.push_back(false);
  }

  void read_labels(NodeStates& states) {
    states.clear_labels();
    for (scanner_.expect("("); !scanner_.accept(")");) {
      const char* const place = scanner_.place();
      states.add_label(place, scanner_.rest().starts_with('"')
                                  ? without_escapes(scanner_.word("a state"))
                                  : std::string(take_bare_state()));
    }
    scanner_.expect(";");
  }

  /// pyAgrum quotes nothing, not even "[0;2.5[" or "(0;5]".
  std::string_view take_bare_state() {
    const std::string_view rest = scanner_.rest();
    if (rest.empty() || rest.front() == ';' || rest.front() == '}') scanner_.fail("a state or ')'");
    std::size_t length = 0;
    for (int depth = 0; length < rest.size() && !is_space(rest[length]); ++length) {
      const char c = rest[length];
      if (depth <= 0 && (c == ')' || c == ',')) break;
      if (c == '(' || c == '[') ++depth;
      if (c == ')' || c == ']') --depth;
    }
    scanner_.move_to(rest.data() + length);
    return rest.substr(0, length);
  }

  int read_node_name() {
    const std::string_view word = scanner_.word("a node's name");
    return builder_.variable_named(word.data(), unquote(word));
  }

  std::vector<int> read_scope() {
    const char* const place = scanner_.place();
    scanner_.expect("(");
    const int child = read_node_name();
    if (has_table_[child]) {
      scanner_.fail(place, "a second potential for " + builder_.quoted_name(child), "one");
    }
    has_table_[child] = true;
    if (!scanner_.accept("|") && scanner_.peek() != ")") scanner_.fail("'|' or ')' after one node");
    std::vector<int> scope;
    while (!scanner_.accept(")")) {
      scanner_.context().require(2 * scope.size() * sizeof(int));
      scope.push_back(read_node_name());
    }
    scope.push_back(child);
    return scope;
  }

  void read_potential() {
    const char* const place = scanner_.place();
    std::vector<int> scope = read_scope();
    const int child = scope.back();
    const std::size_t entries = builder_.table_size(place, scope);
    std::vector<double> scores;
    bool has_expression = false;
    for (scanner_.expect("{"); !scanner_.accept("}");) {
      const std::string_view name = take_attribute_name();
      if (equal_ignoring_case(name, "model_data")) {
        has_expression |= skip_expressions();
      } else if (equal_ignoring_case(name, "data")) {
        if (!scores.empty()) scanner_.fail(name.data(), "a second 'data'", "one");
        scores = read_data(scope.size(), entries);
        normaliser_.normalise(child, scores);
      } else {
        skip_value();
      }
    }
    if (scores.empty()) {
      if (has_expression) {
        scanner_.fail(place, "only an expression (model_data) for " + builder_.quoted_name(child),
                      expected_instead_of("equation"));
      }
      scores =
          builder_.filled_table(scope.size(), entries, -std::log10(builder_.domain_size(child)));
      uniform_.add(child);
    }
    builder_.add_factor(std::move(scope), std::move(scores));
  }

  std::vector<double> read_data(std::size_t arity, std::size_t entries) {
    scanner_.require_room(static_cast<std::int64_t>(entries), "table entries");
    std::vector<double> scores = builder_.reserve_table(arity, entries);
    read_table_list(scanner_, entries,
                    [&](std::size_t) { scores.push_back(scanner_.probability()); });
    scanner_.expect(";");
    return scores;
  }

  void warn_of_uniform_tables() const {
    if (uniform_.empty()) return;
    scanner_.context().warn(
        fmt::format("the potential of {} has no data, and is taken to be uniform",
                    uniform_.describe(builder_.model())));
  }

  Scanner scanner_;
  ModelBuilder builder_;
  RowNormaliser normaliser_;
  std::vector<bool> has_table_;
  NodeTally uniform_;
};

}  // namespace

Model parse_net(std::string_view text, ReadContext& context) {
  return NetReader(text, context).read();
}

}  // namespace costshift
