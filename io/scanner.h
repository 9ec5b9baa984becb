#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "io/characters.h"
#include "io/read_context.h"

namespace costshift {

/// How a format divides its text into words.
struct Syntax {
  /// Characters that are a word by themselves.
  std::string_view punctuation = {};
  /// Characters that count as white space.
  std::string_view separators = {};
  /// Whether "/* ... */" and "// ..." are comments.
  bool c_comments = false;
  /// Whether text in double quotes is one word.
  bool quotes = false;
  /// Whether '%' starts a comment, even straight after a word.
  bool percent_comments = false;
  bool quotes_span_lines = false;
  /// Whether '#' before a word starts a comment.
  bool hash_comments = true;
};

/// Reads a text word by word. Every failure is an InputError "FILE:LINE: found X, expected Y".
/// Lines are counted only then, so a place in the text is just a pointer.
class Scanner {
 public:
  /// Where `text` is part of a file, `before` is all that precedes it.
  Scanner(std::string_view text, const Syntax& syntax, ReadContext& context,
          std::string_view before = {});

  /// A scanner of a stretch of this one's text.
  Scanner part(std::string_view text, const Syntax& syntax) const {
    return {text, syntax, context_, {begin_, text.data()}};
  }

  ReadContext& context() const { return context_; }

  /// Moves to the next word and returns its place.
  const char* place() {
    while (at_ < pause_ && kind(*at_) == kBlank) ++at_;
    if (at_ >= pause_ || kind(*at_) == kMayStartComment) skip_slowly();
    return at_;
  }
  bool at_end() { return place() == end_; }
  /// The text after the last word that was taken, blanks and comments included.
  std::string_view rest() const { return {at_, end_}; }
  /// Moves to a place that is not within a word.
  void move_to(const char* place) { at_ = place; }

  /// The next word, with its quotes if it has any. Empty at the end.
  std::string_view peek();
  /// As `peek`, but ends at a '#', which only a name may contain.
  std::string_view peek_number();
  /// Takes the next word, which must not be punctuation.
  std::string_view word(std::string_view expected);
  /// Takes the next word if it is `keyword`, in either letter case.
  bool accept(std::string_view keyword);
  void expect(std::string_view keyword);
  void expect_end();
  /// Takes a '{', and all up to the '}' that matches it.
  void skip_braces();
  /// Takes all up to a ';' outside braces. Fails at a `forbidden` word outside braces.
  void skip_statement(std::string_view forbidden = {});

  /// Takes the next word if it is a few digits, followed by a blank or the end.
  std::optional<std::int64_t> plain_integer() {
    constexpr std::ptrdiff_t kSafeDigits = 18;
    const char* const start = place();
    const char* stop = start;
    std::uint64_t digits = 0;
    for (; stop != end_ && is_digit(*stop); ++stop) digits = 10 * digits + (*stop - '0');
    if (stop == start || stop - start > kSafeDigits || !is_blank_or_end(stop)) return std::nullopt;
    at_ = stop;
    return static_cast<std::int64_t>(digits);
  }
  /// Takes a whole number from `low` to `high`. Messages call it `what`.
  std::int64_t integer(std::string_view what, std::int64_t low, std::int64_t high) {
    const char* const start = place();
    if (const auto value = plain_integer(); value && *value >= low && *value <= high) return *value;
    at_ = start;
    return unusual_integer(what, low, high);
  }
  /// Takes a number that is not negative, and returns its base-10 logarithm.
  double weight();
  /// As `weight`, but takes a tiny negative number for zero. Editors of networks write those when
  /// they fill in the last entry of a row as 1 minus the others.
  double probability();
  /// As `weight`, for each of `scores`, and faster.
  void weights(std::span<double> scores);
  /// Takes a natural logarithm for each of `scores`.
  void logarithms(std::span<double> scores);

  /// Fails unless the rest of the text is long enough for `count` words, called `what`.
  void require_room(std::int64_t count, std::string_view what) const {
    if (!has_room(count)) fail_for_room(count, what);
  }
  bool has_room(std::int64_t count) const { return count <= (end_ - at_ + 1) / 2; }

  /// Fails at the next word, which is what was found.
  [[noreturn]] void fail(std::string_view expected);
  [[noreturn]] void fail(const char* place, std::string_view found,
                         std::string_view expected) const;

 private:
  enum Kind : std::uint8_t { kOrdinary, kBlank, kMayStartComment, kPunctuation, kQuote };

  Kind kind(char c) const { return kinds_[static_cast<unsigned char>(c)]; }
  bool is_blank_or_end(const char* place) const { return place == end_ || kind(*place) == kBlank; }
  bool starts_comment_anywhere(const char* place) const;
  void skip_slowly();
  bool skip_comment();
  const char* end_of_quoted() const;
  std::int64_t unusual_integer(std::string_view what, std::int64_t low, std::int64_t high);
  /// Takes short numbers in a tight loop, and leaves all else to `read_unusual`.
  template <typename Convert>
  void read_entries(std::span<double> scores, bool may_be_negative, Convert convert,
                    double (Scanner::*read_unusual)());
  double unusual_weight();
  double logarithm();
  [[noreturn]] void fail_for_room(std::int64_t count, std::string_view what) const;

  ReadContext& context_;
  std::string_view before_;
  const char* begin_;
  const char* end_;
  const char* at_;
  const char* pause_;  // where to poll next; never beyond the end
  bool quotes_span_lines_;
  std::array<Kind, 256> kinds_{};
};

/// A word without its quotes.
std::string_view unquote(std::string_view word);
/// As `unquote`, and without the backslash before a quote or another backslash.
std::string without_escapes(std::string_view word);

/// Parses all of `text`, rounding to zero or infinity beyond the range of a double.
std::optional<double> parse_double(std::string_view text);

}  // namespace costshift
