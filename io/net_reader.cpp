// Hugin NET: blocks of attributes that declare nodes and their potentials.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "io/model_builder.h"
#include "io/readers.h"

namespace costshift {
namespace {

constexpr Syntax kNetSyntax{.punctuation = "{}();|=",
                            .separators = ",",
                            .quotes = true,
                            .percent_comments = true,
                            .quotes_span_lines = true};

std::string without_escapes(std::string_view quoted) {
  std::string plain;
  const std::string_view text = unquote(quoted);
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text.substr(at).starts_with("\\\"") || text.substr(at).starts_with("\\\\")) ++at;
    plain += text[at];
  }
  return plain;
}

class NetReader {
 public:
  NetReader(std::string_view text, ReadContext& context)
      : scanner_(text, kNetSyntax, context), builder_(scanner_) {}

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
      if (!scanner_.at_end()) scanner_.fail("the end of the file: only one class is supported");
    }
    while (!scanner_.at_end()) read_block();
    if (has_table_.empty()) scanner_.fail("'node'");
    for (int variable = 0; variable < has_table_.size(); ++variable) {
      if (!has_table_[variable])
        scanner_.fail("the potential of " + builder_.quoted_name(variable));
    }
    warn_of_uniform_tables();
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

  void skip_value() {
    while (!scanner_.accept(";")) {
      const std::string_view next = scanner_.peek();
      if (next.empty() || next == "{" || next == "}") scanner_.fail("';'");
      scanner_.move_to(next.end());
    }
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
    for (const char* kind : {"continuous", "decision", "utility", "function", "instance"}) {
      if (!scanner_.accept(kind)) continue;
      scanner_.accept("node");
      scanner_.fail(place, fmt::format("the {} node {}", kind, quote(scanner_.peek())),
                    "a discrete chance node: other kinds are not supported");
    }
  }

  void read_node() {
    const char* const place = scanner_.place();
    std::string name = builder_.make_name(place, unquote(scanner_.word("a node's name")));
    std::vector<std::string> states;
    for (scanner_.expect("{"); !scanner_.accept("}");) {
      if (equal_ignoring_case(take_attribute_name(), "states")) {
        states = read_states();
      } else {
        skip_value();
      }
    }
    const int size = static_cast<int>(states.size());
    if (!tells_states_apart(states)) states.clear();
    builder_.add_variable(place, size, std::move(name), std::move(states));
    has_table_.push_back(false);
  }

  /// Labels are only for display: Hugin leaves those of numbered and interval nodes empty.
  static bool tells_states_apart(const std::vector<std::string>& states) {
    std::vector<std::string_view> sorted(states.begin(), states.end());
    std::ranges::sort(sorted);
    return !sorted.empty() && !sorted.front().empty() &&
           std::ranges::adjacent_find(sorted) == sorted.end();
  }

  std::vector<std::string> read_states() {
    std::vector<std::string> states;
    for (scanner_.expect("("); !scanner_.accept(")");) {
      const char* const place = scanner_.place();
      const std::string label = scanner_.rest().starts_with('"')
                                    ? without_escapes(scanner_.word("a state"))
                                    : std::string(take_bare_state());
      if (label.empty()) scanner_.context().charge(2 * sizeof(std::string));
      states.push_back(label.empty() ? label : builder_.make_name(place, label));
    }
    scanner_.expect(";");
    return states;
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
    while (!scanner_.accept(")")) scope.push_back(read_node_name());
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
      has_expression |= equal_ignoring_case(name, "model_data");
      if (!equal_ignoring_case(name, "data")) {
        skip_value();
        continue;
      }
      if (!scores.empty()) scanner_.fail(name.data(), "a second 'data'", "one");
      scores = read_data(scope.size(), entries);
    }
    if (scores.empty()) {
      if (has_expression) {
        scanner_.fail(place, "only an expression (model_data) for " + builder_.quoted_name(child),
                      "its table as 'data': expressions are not supported");
      }
      scores =
          builder_.filled_table(scope.size(), entries, -std::log10(builder_.domain_size(child)));
      uniform_.push_back(child);
    }
    builder_.add_factor(std::move(scope), std::move(scores));
  }

  /// The parentheses need only balance: their nesting carries no meaning.
  std::vector<double> read_data(std::size_t arity, std::size_t entries) {
    scanner_.require_room(static_cast<std::int64_t>(entries), "table entries");
    std::vector<double> scores = builder_.reserve_table(arity, entries);
    scanner_.expect("(");
    for (std::size_t depth = 1; depth > 0;) {
      if (scanner_.accept("(")) {
        ++depth;
      } else if ((depth > 1 || scores.size() == entries) && scanner_.accept(")")) {
        --depth;
      } else if (scores.size() == entries) {
        scanner_.fail(
            fmt::format("')' after {} entries (they take a decimal point, not a comma)", entries));
      } else if (scanner_.peek() == ")") {
        scanner_.fail(scanner_.place(), fmt::format("a table of {} entries", scores.size()),
                      std::to_string(entries));
      } else {
        scores.push_back(scanner_.weight());
      }
    }
    scanner_.expect(";");
    return scores;
  }

  void warn_of_uniform_tables() const {
    if (uniform_.empty()) return;
    scanner_.context().warn(fmt::format(
        "the potential of {}{} has no data, and is taken to be uniform",
        builder_.quoted_name(uniform_.front()),
        uniform_.size() > 1 ? fmt::format(", like {} more,", uniform_.size() - 1) : ""));
  }

  Scanner scanner_;
  ModelBuilder builder_;
  std::vector<bool> has_table_;
  std::vector<int> uniform_;
};

}  // namespace

Model parse_net(std::string_view text, ReadContext& context) {
  return NetReader(text, context).read();
}

}  // namespace costshift
