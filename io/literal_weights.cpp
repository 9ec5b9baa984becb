#include "io/literal_weights.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <span>

namespace costshift {
namespace {

/// Whether the line starts with "c" and one of the keywords. Most lines are clauses, and need no
/// scanner.
bool may_be_directive(std::string_view line) {
  if (line.size() < 2 || (line[0] != 'c' && line[0] != 'C') || !is_space(line[1])) return false;
  const std::string_view rest = trim(line.substr(1));
  const std::string_view word(rest.begin(), std::ranges::find_if(rest, is_space));
  constexpr std::array<std::string_view, 4> kKeywords = {"p", "t", "ind", "weights"};
  return std::ranges::any_of(
      kKeywords, [&](std::string_view keyword) { return equal_ignoring_case(word, keyword); });
}

/// Whether the text is some numbers made of these characters. A remark may start with a keyword
/// too.
bool is_list_of(std::string_view text, std::string_view characters) {
  return !trim(text).empty() && std::ranges::all_of(text, [&](char letter) {
    return is_space(letter) || characters.find(letter) != std::string_view::npos;
  });
}

}  // namespace

LiteralWeights::LiteralWeights(const Scanner& scanner, std::string_view text,
                               std::int64_t variables, bool has_clause_weights)
    : variables_(variables), has_clause_weights_(has_clause_weights) {
  if (scanner.context().counts_solutions() && !has_clause_weights) mark_ = text.data();
  while (!text.empty()) {
    const std::string_view whole_line(text.begin(), std::ranges::find_if(text, is_line_end));
    scanner.context().count_work(whole_line.size() + 1);
    text.remove_prefix(std::min(whole_line.size() + 1, text.size()));
    if (const std::string_view line = trim(whole_line); may_be_directive(line)) {
      Scanner words = scanner.part(line.substr(1), {.punctuation = "/"});
      read_comment(words);
    }
  }
  if (projection_ == nullptr || std::ranges::count(is_shown_, true) == variables_) return;
  if (mark_ != nullptr) {
    scanner.fail(projection_,
                 fmt::format("a projection ('{}') onto some of the variables", projection_form_),
                 "none: projected counting is not supported. If the shown variables determine the "
                 "others, delete these lines");
  }
  scanner.context().warn(fmt::format(
      "the projection ('{}') is ignored, and the file is read as a problem of satisfying the "
      "most clauses: projected counting is not supported",
      projection_form_));
}

void LiteralWeights::read_comment(Scanner& words) {
  const char* const place = words.place();
  bool is_mark = false;
  if (words.accept("t")) {
    is_mark = words.accept("wmc") || words.accept("pwmc") || words.accept("wpmc");
  } else if (words.accept("p")) {
    is_mark = words.accept("weight");
    if (is_mark) {
      read_weight(words);
    } else if (words.accept("show")) {
      read_shown_variables(words, place, "c p show");
    }
  } else if (words.accept("ind")) {
    if (is_list_of(words.rest(), "0123456789")) read_shown_variables(words, place, "c ind");
  } else if (words.accept("weights") && is_list_of(words.rest(), "0123456789.eE+-")) {
    // Among weighted clauses, such a list is more likely to describe them.
    if (has_clause_weights_) return;
    words.fail(place, "the weights of literals in the older form, after 'c weights'",
               "'c p weight LITERAL WEIGHT 0' for each literal");
  }
  if (is_mark && mark_ == nullptr) mark_ = place;
}

void LiteralWeights::read_weight(Scanner& words) {
  const char* const place = words.place();
  const std::int64_t literal = words.integer("a literal", -variables_, variables_);
  if (literal == 0) words.fail(place, "the literal 0", "a variable's number, from 1");
  double score = words.weight();
  if (words.accept("/")) {
    const double divisor = words.weight();
    if (divisor == kImpossible) words.fail(place, "a division by zero", "a finite weight");
    score -= divisor;
  }
  words.accept("0");
  if (!words.at_end()) words.fail("the end of the line after a weight and its 0");
  if (scores_.empty()) {
    words.context().charge(2 * variables_ * sizeof(double));
    scores_.assign(2 * variables_, std::numeric_limits<double>::quiet_NaN());
  }
  double& stored = scores_[2 * (std::abs(literal) - 1) + (literal > 0 ? 1 : 0)];
  if (!std::isnan(stored) && stored != score) {
    words.fail(place, fmt::format("a second, different weight for the literal {}", literal), "one");
  }
  stored = score;
}

void LiteralWeights::read_shown_variables(Scanner& words, const char* place,
                                          std::string_view form) {
  if (projection_ == nullptr) {
    projection_ = place;
    projection_form_ = form;
  }
  if (is_shown_.empty()) {
    words.context().charge(variables_ / 8);
    is_shown_.resize(variables_);
  }
  while (!words.at_end()) {
    const std::int64_t number = words.integer("a variable's number", 0, variables_);
    if (number > 0) is_shown_[number - 1] = true;
  }
}

void LiteralWeights::add_factors(ModelBuilder& builder) const {
  for (int variable = 0; 2 * variable < std::ssize(scores_); ++variable) {
    builder.context().count_work(1);
    const auto given = std::span(scores_).subspan(2 * variable, 2);
    if (std::isnan(given[0]) && std::isnan(given[1])) continue;
    std::vector<double> scores = builder.copied_table(1, given);
    std::ranges::replace_if(
        scores, [](double score) { return std::isnan(score); }, 0.0);
    builder.add_factor({variable}, std::move(scores));
  }
}

}  // namespace costshift
