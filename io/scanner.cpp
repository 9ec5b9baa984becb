#include "io/scanner.h"

#include <fast_float/fast_float.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "costshift/errors.h"
#include "io/decimal.h"
#include "io/limits.h"
#include "io/short_number.h"

namespace costshift {
namespace {

std::string with_comma_hint(std::string_view expected, std::string_view found) {
  const bool has_comma = found.find(',') != std::string_view::npos;
  return fmt::format("{}{}", expected, has_comma ? " with a decimal point and no comma" : "");
}

}  // namespace

std::optional<double> parse_double(std::string_view text) {
  if (text.empty()) return std::nullopt;
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  // The same path as in a table's fast loop, so that what follows a number cannot change it.
  const bool negative = text.starts_with('-');
  if (const auto number = parse_short_number(text.begin() + negative, text.end());
      number.end == text.end()) {
    return negative ? -number.value : number.value;
  }
  double value = 0;
  const auto [stop, error] = fast_float::from_chars(text.begin(), text.end(), value);
  if (error == std::errc::invalid_argument || stop != text.end()) return std::nullopt;
  return value;
}

Scanner::Scanner(std::string_view text, const Syntax& syntax, ReadContext& context,
                 std::string_view before)
    : context_(context),
      before_(before),
      begin_(text.data()),
      end_(begin_ + text.size()),
      at_(begin_),
      pause_(begin_),
      quotes_span_lines_(syntax.quotes_span_lines) {
  const auto mark = [this](std::string_view characters, Kind new_kind) {
    for (const char c : characters) kinds_[static_cast<unsigned char>(c)] = new_kind;
  };
  mark(" \t\n\v\f\r", kBlank);
  mark(syntax.separators, kBlank);
  mark(syntax.punctuation, kPunctuation);
  mark(syntax.hash_comments ? "#" : "", kMayStartComment);
  mark(syntax.c_comments ? "/" : "", kMayStartComment);
  mark(syntax.percent_comments ? "%" : "", kMayStartComment);
  mark(syntax.quotes ? "\"" : "", kQuote);
}

void Scanner::skip_slowly() {
  while (at_ != end_) {
    if (at_ >= pause_) {
      const std::size_t stretch = std::min(rest().size(), ReadContext::kWorkPerPoll);
      context_.count_work(stretch);
      pause_ = at_ + stretch;
    }
    if (kind(*at_) == kBlank) {
      ++at_;
    } else if (!skip_comment()) {
      return;
    }
  }
}

/// Unlike '#', these end a word.
bool Scanner::starts_comment_anywhere(const char* place) const {
  if (*place == '%') return kind('%') == kMayStartComment;
  return *place == '/' && kind('/') == kMayStartComment && end_ - place >= 2 &&
         (place[1] == '*' || place[1] == '/');
}

bool Scanner::skip_comment() {
  if (kind(*at_) != kMayStartComment) return false;
  if (*at_ != '#' && !starts_comment_anywhere(at_)) return false;
  if (rest().starts_with("/*")) {
    const std::size_t close = rest().find("*/", 2);
    if (close == std::string_view::npos) fail(at_, "a comment that never ends", "'*/'");
    at_ += close + 2;
  } else {
    at_ = std::find_if(at_, end_, is_line_end);
  }
  return true;
}

const char* Scanner::end_of_quoted() const {
  for (const char* stop = at_ + 1; stop != end_; ++stop) {
    if (is_line_end(*stop) && !quotes_span_lines_) break;
    if (*stop == '"') return stop + 1;
    if (*stop == '\\' && stop + 1 != end_) ++stop;
  }
  fail(at_,
       quotes_span_lines_ ? "a quoted text that never ends"
                          : "a quoted text that does not end on its line",
       "a closing '\"'");
}

std::string_view Scanner::peek() {
  if (at_end()) return rest();
  if (kind(*at_) == kPunctuation) return {at_, 1};
  if (kind(*at_) == kQuote) return {at_, end_of_quoted()};
  const char* stop = at_ + 1;
  while (stop != end_ && (kind(*stop) == kOrdinary ||
                          (kind(*stop) == kMayStartComment && !starts_comment_anywhere(stop)))) {
    ++stop;
  }
  return {at_, stop};
}

std::string_view Scanner::peek_number() {
  const std::string_view next = peek();
  return next.substr(0, next.find('#'));
}

std::string_view Scanner::word(std::string_view expected) {
  const std::string_view next = peek();
  if (next.empty() || kind(next.front()) == kPunctuation) fail(expected);
  at_ = next.end();
  return next;
}

bool Scanner::accept(std::string_view keyword) {
  const std::string_view next = peek();
  const bool is_mark = keyword.size() == 1;  // a brace in quotes is a name
  if (!equal_ignoring_case(is_mark ? next : unquote(next), keyword)) return false;
  at_ = next.end();
  return true;
}

void Scanner::expect(std::string_view keyword) {
  if (!accept(keyword)) fail(quote(keyword));
}

void Scanner::expect_end() {
  if (!at_end()) fail("the end of the file");
}

void Scanner::skip_braces() {
  expect("{");
  for (std::size_t depth = 1; depth > 0;) {
    const std::string_view next = peek();
    if (next.empty()) fail("'}'");
    if (next == "{") ++depth;
    if (next == "}") --depth;
    at_ = next.end();
  }
}

void Scanner::skip_statement(std::string_view forbidden) {
  for (std::string_view next = peek(); next != ";"; next = peek()) {
    if (next.empty() || next == "}" || next == forbidden) fail("';'");
    if (next == "{") {
      skip_braces();
    } else {
      at_ = next.end();
    }
  }
  ++at_;
}

std::int64_t Scanner::unusual_integer(std::string_view what, std::int64_t low, std::int64_t high) {
  const std::string_view next = peek_number();
  // "2.0" is refused: among counts and indices, it shows that a table has too many entries.
  const bool is_integer = next.find_first_of(".eE") == std::string_view::npos;
  const auto number = is_integer ? parse_decimal(unquote(next)) : std::nullopt;
  const auto value = number ? number->scaled(0) : std::nullopt;
  if (!value || *value < low || *value > high) {
    if (low > high) fail(fmt::format("{}, but the model has none", what));
    fail(low == high ? fmt::format("{} ({})", what, low)
                     : fmt::format("{} ({} to {})", what, low, high));
  }
  at_ = next.end();
  return static_cast<std::int64_t>(*value);
}

template <typename Convert>
void Scanner::read_entries(std::span<double> scores, bool may_be_negative, Convert convert,
                           double (Scanner::*read_unusual)()) {
  const char* at = at_;  // a local stays in a register
  for (double& score : scores) {
    while (at < pause_ && kind(*at) == kBlank) ++at;
    if (at < pause_) {
      const bool negative = may_be_negative && *at == '-';
      const auto [value, stop] = parse_short_number(at + negative, end_);
      if (stop != nullptr && stop != end_ && kind(*stop) == kBlank && value < kMaxLogarithm) {
        score = convert(negative ? -value : value);
        at = stop + 1;
        continue;
      }
    }
    at_ = at;
    score = (this->*read_unusual)();
    at = at_;
  }
  at_ = at;
}

void Scanner::weights(std::span<double> scores) {
  const auto score_of_weight = [&logs = context_.logs()](double value) {
    return logs.log10(value);
  };
  read_entries(scores, false, score_of_weight, &Scanner::weight);
}

void Scanner::logarithms(std::span<double> scores) {
  read_entries(scores, true, std::identity(), &Scanner::logarithm);
}

double Scanner::weight() {
  const auto [value, stop] = parse_short_number(place(), end_);
  if (stop == nullptr || !is_blank_or_end(stop)) return unusual_weight();
  at_ = stop;
  return context_.logs().log10(value);
}

double Scanner::probability() {
  constexpr double kLargestRoundingError = 1e-5;
  if (at_end() || *at_ != '-') return weight();
  const std::string_view next = peek_number();
  if (!(parse_double(next).value_or(-1) >= -kLargestRoundingError)) return weight();
  at_ = next.end();
  return kImpossible;
}

double Scanner::unusual_weight() {
  const std::string_view next = peek_number();
  if (const double value = parse_double(next).value_or(0); value > 0 && std::isnormal(value)) {
    at_ = next.end();
    return context_.logs().log10(value);
  }
  const auto number = parse_decimal(next);
  if (!number || (number->negative && number->digits != 0)) {
    fail(with_comma_hint("a table entry (a finite number >= 0)", next));
  }
  const double score = number->digits == 0 ? kImpossible : number->log10();
  if (number->digits != 0 && std::abs(score) > kMaxExponent) {
    fail(fmt::format("a table entry (0, or 1e-{0} to 1e{0})", kMaxExponent));
  }
  at_ = next.end();
  return score;
}

double Scanner::logarithm() {
  const std::string_view next = peek_number();
  const auto value = parse_double(next);
  if (!value || !(*value < kMaxLogarithm)) {
    fail(with_comma_hint(
        fmt::format("a natural logarithm (a number below {}, or -inf)", kMaxLogarithm), next));
  }
  at_ = next.end();
  return *value <= -kMaxLogarithm ? kImpossible : *value;
}

void Scanner::fail_for_room(std::int64_t count, std::string_view what) const {
  fail(at_, fmt::format("the end of the file within {} bytes", end_ - at_),
       fmt::format("{} {}", count, what));
}

void Scanner::fail(std::string_view expected) {
  const std::string_view next = peek();
  if (!next.empty()) fail(at_, quote(unquote(next)), expected);
  const char* last = end_;
  while (last != begin_ && is_space(last[-1])) --last;
  fail(last, "the end of the file", expected);
}

void Scanner::fail(const char* place, std::string_view found, std::string_view expected) const {
  const std::size_t line = 1 + count_line_ends(before_) + count_line_ends({begin_, place});
  throw InputError(
      fmt::format("{}:{}: found {}, expected {}", context_.name(), line, found, expected));
}

std::string_view unquote(std::string_view word) {
  const bool is_quoted = word.size() >= 2 && word.front() == '"' && word.back() == '"';
  return is_quoted ? word.substr(1, word.size() - 2) : word;
}

std::string without_escapes(std::string_view word) {
  std::string plain;
  const std::string_view text = unquote(word);
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text.substr(at).starts_with("\\\"") || text.substr(at).starts_with("\\\\")) ++at;
    plain += text[at];
  }
  return plain;
}

}  // namespace costshift
