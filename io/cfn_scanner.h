#pragma once

#include <string>
#include <string_view>

#include "io/scanner.h"

namespace costshift {

/// The loose JSON of CFN: quotes, commas and colons are optional, and both kinds of bracket alike.
class CfnScanner : public Scanner {
 public:
  CfnScanner(std::string_view text, ReadContext& context)
      : Scanner(text,
                {.punctuation = "{}[]", .separators = ",:", .c_comments = true, .quotes = true},
                context) {}

  bool at_open() { return !at_end() && (*place() == '{' || *place() == '['); }
  /// Whether the word after the next one is an opening bracket.
  bool is_second_word_open();
  void open();
  bool accept_close() { return accept("}") || accept("]"); }
  void close(std::string_view expected = "a closing bracket");

  /// A file that does not start with the tag "problem" may leave out all tags.
  void make_tags_optional() { has_tags_ = false; }
  bool has_tags() const { return has_tags_; }
  /// As `expect`, but says that keys keep an `order`, which JSON tools feel free to change.
  void expect_key(std::string_view key, std::string_view order);
  /// Whether a colon follows the next word.
  bool at_key();
  /// Takes a word, and returns it without quotes and with JSON's escapes resolved.
  std::string text(std::string_view expected);

 private:
  bool has_tags_ = true;
};

}  // namespace costshift
