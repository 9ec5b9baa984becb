// DIMACS CNF, which may have weights on its literals, and WCNF with a header or, as since 2022,
// without one.

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <vector>

#include "io/clauses.h"
#include "io/decimal.h"
#include "io/limits.h"
#include "io/literal_weights.h"
#include "io/readers.h"

namespace costshift {
namespace {

class DimacsReader {
 public:
  DimacsReader(std::string_view text, ReadContext& context)
      : scanner_(text, {}, context), builder_(scanner_) {}

  Model read(bool needs_header) {
    const std::string_view text = scanner_.rest();
    skip_comments();
    if (scanner_.accept("p")) {
      read_header();
    } else if (needs_header) {
      scanner_.fail("'p cnf'");
    } else {
      count_variables();
      if (at_end()) scanner_.context().note("the file has no clauses, so its cost is 0");
    }
    builder_.add_binary_variables(scanner_.rest().data(), variables_);
    const LiteralWeights weights(scanner_, text, variables_, is_weighted_);
    is_for_counting_ = weights.mark() != nullptr;
    if (is_for_counting_ && is_weighted_) {
      scanner_.fail(weights.mark(), "weights on literals as well as on clauses",
                    "the header 'p cnf' for weighted model counting");
    }
    weights.add_factors(builder_);
    read_clauses();
    Model model = builder_.finish();
    if (!is_for_counting_) model.set_cost_scale({});
    return model;
  }

 private:
  /// What is left of the line.
  std::string_view line() const {
    const std::string_view rest = scanner_.rest();
    return {rest.begin(), std::ranges::find_if(rest, is_line_end)};
  }

  void skip_comments() {
    while (!scanner_.at_end() && (*scanner_.place() == 'c' || *scanner_.place() == 'C')) {
      scanner_.move_to(line().end());
    }
  }

  /// SATLIB's files end with a line "%" and a line "0".
  bool at_end() {
    skip_comments();
    if (!scanner_.accept("%")) return scanner_.at_end();
    scanner_.accept("0");
    skip_comments();
    scanner_.expect_end();
    return true;
  }

  void read_header() {
    is_weighted_ = scanner_.accept("wcnf");
    if (!is_weighted_ && !scanner_.accept("cnf")) scanner_.fail("'cnf' or 'wcnf'");
    variables_ = scanner_.integer("the number of variables", 0, kMaxVariables);
    clauses_ = scanner_.integer("the number of clauses", 0, kMaxFactors);
    // Only the line's end tells a top from the first weight.
    const std::string_view more = trim(line());
    if (is_weighted_ && !more.empty() && parse_decimal(scanner_.peek_number()) &&
        scanner_.rest().data() == more.data()) {
      top_ = read_weight("the top weight (a whole number of at most 28 digits)");
    }
  }

  /// Reads ahead, since hidden variables come after all the others.
  void count_variables() {
    const char* const start = scanner_.place();
    variables_ = kMaxVariables;
    int highest = -1;
    while (!at_end()) {
      read_clause_weight();
      for (const Literal& literal : read_literals()) highest = std::max(highest, literal.variable);
    }
    variables_ = highest + 1;
    scanner_.move_to(start);
  }

  Int128 read_weight(std::string_view expected) {
    const std::string_view word = scanner_.peek_number();
    const auto number = parse_decimal(word);
    const auto weight = number ? number->scaled(0) : std::nullopt;
    if (!weight || *weight < 0 || *weight >= Decimal::kHuge) scanner_.fail(expected);
    scanner_.move_to(word.end());
    return *weight;
  }

  /// Nothing if the clause is hard.
  std::optional<Int128> read_clause_weight() {
    if (is_for_counting_) return std::nullopt;
    if (!is_weighted_) return 1;
    if (scanner_.accept("h")) return std::nullopt;
    const Int128 weight = read_weight("the weight of a clause (a whole number >= 0, or 'h')");
    return top_ && weight >= *top_ ? std::nullopt : std::optional(weight);
  }

  std::vector<Literal> read_literals() {
    std::vector<Literal> literals;
    for (;;) {
      skip_comments();
      // The last 0 is often left out. Without a count of clauses, that cannot be told from a cut.
      if (clauses_ && !literals.empty() && scanner_.at_end()) {
        scanner_.context().warn("the last clause does not end in 0: is the file complete?");
        return literals;
      }
      const std::int64_t number =
          scanner_.integer("a literal, or 0 to end the clause", -variables_, variables_);
      if (number == 0) return literals;
      scanner_.context().require(2 * literals.size() * sizeof(Literal));
      literals.push_back({static_cast<int>(std::abs(number)) - 1, number > 0 ? 1 : 0});
    }
  }

  void read_clauses() {
    Int128 total = 0;
    std::int64_t count = 0;
    for (; !at_end(); ++count) {
      if (*scanner_.place() == 'w' && scanner_.peek() == "w") {
        scanner_.fail(scanner_.place(), "a literal's weight in the older form, after 'w'",
                      "'c p weight LITERAL WEIGHT 0' for each literal, under the header 'p cnf'");
      }
      // Some generators end the file with a 0 of its own.
      if (count == clauses_ && scanner_.accept("0") && at_end()) break;
      if (count == clauses_) scanner_.fail(fmt::format("the end after {} clauses", count));
      const char* const place = scanner_.place();
      const std::optional<Int128> weight = read_clause_weight();
      total += weight.value_or(0);
      if (total > kMaxExactCost) {
        scanner_.fail(place, "weights too large to add exactly",
                      "those of the soft clauses to sum to at most 2^50");
      }
      add_clause(builder_, place, read_literals(),
                 weight ? static_cast<double>(-*weight) : kImpossible);
    }
    if (clauses_ && count < *clauses_) {
      scanner_.fail(fmt::format("{} clauses, not {}", *clauses_, count));
    }
  }

  Scanner scanner_;
  ModelBuilder builder_;
  bool is_weighted_ = true;       // each clause starts with its weight
  bool is_for_counting_ = false;  // literals have the weights, and all clauses are hard
  std::int64_t variables_ = 0;
  std::optional<std::int64_t> clauses_;
  std::optional<Int128> top_;
};

}  // namespace

// A header says which of the two a file is, whatever its name.

Model parse_cnf(std::string_view text, ReadContext& context) {
  return DimacsReader(text, context).read(true);
}

Model parse_wcnf(std::string_view text, ReadContext& context) {
  return DimacsReader(text, context).read(false);
}

}  // namespace costshift
