// QPBO: a quadratic form over variables of two values, as a list of its terms.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <utility>
#include <vector>

#include "io/decimal.h"
#include "io/limits.h"
#include "io/model_builder.h"
#include "io/readers.h"

namespace costshift {
namespace {

struct Term {
  int first;
  int second;
  Decimal weight;
};

long double magnitude_of(const Decimal& number) {
  if (number.digits == 0) return 0;
  return static_cast<long double>(number.digits) * std::pow(10.0L, number.exponent);
}

class QpboReader {
 public:
  QpboReader(std::string_view text, ReadContext& context)
      : scanner_(text, {}, context), builder_(scanner_) {}

  Model read() {
    const char* const start = scanner_.place();
    const std::int64_t variables =
        scanner_.integer("the number of variables", -kMaxVariables, kMaxVariables);
    const std::int64_t terms = scanner_.integer("the number of terms", -kMaxFactors, kMaxFactors);
    if (variables < 0) values_ = {1, -1};
    scale_.maximise = terms < 0;
    scanner_.require_room(3 * std::abs(terms), "indices and weights");
    builder_.add_binary_variables(start, std::abs(variables));
    scanner_.context().charge(std::abs(terms) * sizeof(Term));
    terms_.reserve(std::abs(terms));
    while (terms_.size() < std::abs(terms)) read_term();
    scanner_.expect_end();
    choose_decimals(start);
    for (const Term& term : terms_) add_term(term);
    Model model = builder_.finish();
    model.set_cost_scale(scale_);
    return model;
  }

 private:
  int read_variable() {
    const int count = builder_.model().variable_count();
    return static_cast<int>(scanner_.integer("a variable's number", 1, count)) - 1;
  }

  void read_term() {
    const int first = read_variable();
    const int second = read_variable();
    const std::string_view word = scanner_.peek_number();
    const auto weight = parse_decimal(word);
    if (!weight) scanner_.fail("a weight (a finite number, with a decimal point and no comma)");
    scanner_.move_to(word.end());
    terms_.push_back({first, second, *weight});
  }

  /// The fewest that keep every weight exact, or else the most that keep every sum exact.
  void choose_decimals(const char* place) {
    int needed = 0;
    long double total = 0;
    for (const Term& term : terms_) {
      scanner_.context().count_work(sizeof(Term));
      while (needed <= kMaxCostDecimals && !term.weight.scaled(needed)) ++needed;
      total += (term.first == term.second ? 1 : 2) * magnitude_of(term.weight);
    }
    const auto fits = [&](int decimals) {
      const std::size_t rounding = decimals < needed ? terms_.size() : 0;
      return std::round(total * std::pow(10.0L, decimals)) + rounding <= kMaxExactCost;
    };
    if (!fits(0)) {
      scanner_.fail(place, "weights too large to add exactly",
                    "their magnitudes to sum to at most 2^50");
    }
    scale_.decimals = std::min(needed, kMaxCostDecimals);
    while (!fits(scale_.decimals)) --scale_.decimals;
    if (scale_.decimals == needed) return;
    scanner_.context().warn(fmt::format(
        "the weights are rounded to {} decimals, the most that add exactly", scale_.decimals));
  }

  void add_term(const Term& term) {
    // The 64 bits of a long double leave a weight that needs no rounding exact.
    const std::int64_t units =
        std::llround(magnitude_of(term.weight) * std::pow(10.0L, scale_.decimals));
    const std::int64_t gain = term.weight.negative == scale_.maximise ? -units : units;
    const bool is_linear = term.first == term.second;
    std::vector<int> scope = {term.first, term.second};
    if (is_linear) scope.pop_back();
    std::vector<double> scores = builder_.reserve_table(scope.size(), 2 * scope.size());
    scanner_.context().count_work(sizeof(Term));
    for (const int x : values_) {
      if (is_linear) {
        scores.push_back(static_cast<double>(gain * x));
      } else {
        for (const int y : values_) scores.push_back(static_cast<double>(2 * gain * x * y));
      }
    }
    builder_.add_factor(std::move(scope), std::move(scores));
  }

  Scanner scanner_;
  ModelBuilder builder_;
  std::array<int, 2> values_ = {0, 1};
  CostScale scale_;
  std::vector<Term> terms_;
};

}  // namespace

Model parse_qpbo(std::string_view text, ReadContext& context) {
  return QpboReader(text, context).read();
}

}  // namespace costshift
