// BIF: blocks that declare a network's variables and their conditional probabilities.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "io/bif_states.h"
#include "io/limits.h"
#include "io/model_builder.h"
#include "io/readers.h"

namespace costshift {
namespace {

constexpr Syntax kBifSyntax{
    .punctuation = "{}()[];|", .separators = ",", .c_comments = true, .quotes = true};

/// The table of one probability block. A row holds the child's values for one state of the parents.
struct Table {
  static constexpr double kUnset = std::numeric_limits<double>::quiet_NaN();

  std::size_t rows() const { return scores.size() / row_size; }
  bool has_row(std::size_t row) const { return !std::isnan(scores[row * row_size]); }

  std::vector<int> parents;
  std::size_t row_size = 1;
  std::vector<double> scores;
  std::vector<double> default_row;
};

class BifReader {
 public:
  BifReader(std::string_view text, ReadContext& context)
      : scanner_(text, kBifSyntax, context), builder_(scanner_) {}

  Model read() {
    do {
      if (scanner_.accept("network")) {
        skip_network();
      } else if (scanner_.accept("variable")) {
        read_variable();
      } else if (scanner_.accept("probability")) {
        read_probability();
      } else {
        scanner_.fail("'network', 'variable' or 'probability'");
      }
    } while (!scanner_.at_end());
    if (has_table_.empty()) scanner_.fail("'variable'");
    for (int variable = 0; variable < has_table_.size(); ++variable) {
      if (!has_table_[variable])
        scanner_.fail("the probabilities of " + builder_.quoted_name(variable));
    }
    return builder_.finish();
  }

 private:
  /// A property is free text up to a semicolon that is not within quotes.
  void skip_properties() {
    while (scanner_.accept("property")) {
      const std::string_view rest = scanner_.rest();
      std::size_t at = rest.find_first_of(";\"");
      while (at != std::string_view::npos && rest[at] == '"') {
        const std::size_t close = rest.find_first_of("\"\r\n", at + 1);
        if (close != std::string_view::npos && rest[close] == '"') at = close;
        at = rest.find_first_of(";\"", at + 1);
      }
      if (at == std::string_view::npos) scanner_.fail(rest.data(), "an endless property", "';'");
      scanner_.move_to(rest.data() + at + 1);
    }
  }

  void skip_network() {
    while (!scanner_.accept("{")) scanner_.word("'{'");
    skip_properties();
    scanner_.expect("}");
  }

  std::string read_name(std::string_view expected) {
    const std::string_view word = scanner_.word(expected);
    return builder_.make_name(word.data(), unquote(word));
  }

  void read_variable() {
    const char* const place = scanner_.place();
    std::string name = read_name("a variable's name");
    scanner_.expect("{");
    skip_properties();
    for (const char* keyword : {"type", "discrete", "["}) scanner_.expect(keyword);
    const int size = static_cast<int>(scanner_.integer("the number of states", 1, kMaxDomainSize));
    scanner_.expect("]");
    scanner_.expect("{");
    std::vector<std::string> states;
    for (const std::string_view state : take_state_list(scanner_, size)) {
      states.push_back(builder_.make_name(state.data(), state));
    }
    if (states.size() != size) {
      scanner_.fail(place, fmt::format("{} states of {}", states.size(), quote(name)),
                    std::to_string(size));
    }
    scanner_.accept(";");
    skip_properties();
    scanner_.expect("}");
    has_long_names_.push_back(std::ranges::any_of(states, is_several_words));
    builder_.add_variable(place, size, std::move(name), std::move(states));
    has_table_.push_back(false);
  }

  int read_variable_name() {
    const std::string_view word = scanner_.word("a variable's name");
    return builder_.variable_named(word.data(), unquote(word));
  }

  void read_probability() {
    const char* const place = scanner_.place();
    scanner_.expect("(");
    const int child = read_variable_name();
    if (has_table_[child]) {
      scanner_.fail(place, "a second probability block for " + builder_.quoted_name(child), "one");
    }
    has_table_[child] = true;
    Table table;
    scanner_.accept("|");
    while (!scanner_.accept(")")) table.parents.push_back(read_variable_name());
    std::vector<int> scope = table.parents;
    scope.push_back(child);
    table.row_size = builder_.domain_size(child);
    table.scores =
        builder_.filled_table(scope.size(), builder_.table_size(place, scope), Table::kUnset);
    scanner_.expect("{");
    for (skip_properties(); scanner_.peek() != "}"; skip_properties()) read_statement(table);
    fill_unlisted_rows(table);
    scanner_.expect("}");
    builder_.add_factor(std::move(scope), std::move(table.scores));
  }

  void read_statement(Table& table) {
    const char* const place = scanner_.place();
    if (scanner_.accept("(")) {
      const std::size_t row = read_row_labels(table);
      require_unset(place, table, row);
      for (std::size_t value = 0; value < table.row_size; ++value) {
        table.scores[row * table.row_size + value] = scanner_.weight();
      }
    } else if (scanner_.accept("table")) {
      for (std::size_t row = 0; row < table.rows(); ++row) require_unset(place, table, row);
      for (std::size_t value = 0; value < table.row_size; ++value) {  // here the child is slowest
        for (std::size_t at = value; at < table.scores.size(); at += table.row_size) {
          table.scores[at] = scanner_.weight();
        }
      }
    } else if (scanner_.accept("default")) {
      if (!table.default_row.empty()) scanner_.fail(place, "a second default row", "one");
      scanner_.context().require(table.row_size * sizeof(double));
      table.default_row.reserve(table.row_size);
      while (table.default_row.size() < table.row_size) {
        table.default_row.push_back(scanner_.weight());
      }
    } else {
      scanner_.fail("'(', 'table', 'default' or '}'");
    }
    if (!scanner_.accept(";")) {
      scanner_.fail("';' after the last entry (entries take a decimal point, not a comma)");
    }
  }

  int read_label(int parent) {
    if (has_long_names_[parent] && !scanner_.at_end() && *scanner_.place() != '"') {
      if (const auto value = take_longest_state(scanner_, builder_.model(), parent)) return *value;
    }
    const auto value = builder_.state_named(parent, unquote(scanner_.peek()));
    if (!value) scanner_.fail("a state of " + builder_.quoted_name(parent));
    scanner_.word("a state");
    return *value;
  }

  std::size_t read_row_labels(const Table& table) {
    std::size_t row = 0;
    for (const int parent : table.parents) {
      row = row * builder_.domain_size(parent) + read_label(parent);
    }
    scanner_.expect(")");
    return row;
  }

  void require_unset(const char* place, const Table& table, std::size_t row) const {
    if (!table.has_row(row)) return;
    scanner_.fail(place, fmt::format("the row {} again", describe_row(table, row)),
                  "each row once");
  }

  void fill_unlisted_rows(Table& table) {
    for (std::size_t row = 0; row < table.rows(); ++row) {
      scanner_.context().count_work(table.row_size);
      if (table.has_row(row)) continue;
      if (table.default_row.empty()) scanner_.fail("the row " + describe_row(table, row));
      std::copy(table.default_row.begin(), table.default_row.end(),
                &table.scores[row * table.row_size]);
    }
  }

  std::string describe_row(const Table& table, std::size_t row) const {
    std::string labels;
    std::size_t stride = table.rows();
    for (const int parent : table.parents) {
      stride /= builder_.domain_size(parent);
      const int value = static_cast<int>(row / stride % builder_.domain_size(parent));
      labels += (labels.empty() ? "" : ", ") + quote(builder_.model().state_name(parent, value));
    }
    return fmt::format("({})", labels);
  }

  Scanner scanner_;
  ModelBuilder builder_;
  std::vector<bool> has_table_;
  std::vector<bool> has_long_names_;  // some state's is more than one word
};

}  // namespace

Model parse_bif(std::string_view text, ReadContext& context) {
  // Some programs save XMLBIF under the extension ".bif".
  if (trim(text).starts_with('<')) return parse_xmlbif(text, context);
  return BifReader(text, context).read();
}

}  // namespace costshift
