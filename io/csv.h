#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "io/read_context.h"

namespace costshift {

struct CsvRecord {
  /// Where it starts, from 1.
  std::size_t line = 0;
  std::vector<std::string> cells;
  /// A quote is not closed where its cell ends. The record then ends with its first line.
  bool is_broken = false;

  /// Whether the line holds nothing, not even a separator or a quote.
  bool is_empty_line = false;
};

/// Splits text into records as RFC 4180 does, but with any separator and any line ends. Spaces
/// around quotes are dropped. A copy goes on from the same place.
class CsvReader {
 public:
  /// As a separator, this stands for any run of spaces and tabs.
  static constexpr char kBlanks = ' ';

  CsvReader(std::string_view text, ReadContext& context);

  void set_separator(char separator) { separator_ = separator; }
  /// From here on, "//" at the start of a cell or after a blank makes the rest of its line a
  /// comment.
  void allow_comments() { has_comments_ = true; }
  /// Of the next record, from 1.
  std::size_t line() const { return line_; }
  bool at_end() const { return text_.empty(); }
  /// Whether nothing but white space is left.
  bool is_spent() const { return text_.size() <= trailing_space_; }
  /// Passes over a comment, "// ..." or "/* ... */", if the next line starts with one.
  bool skip_comment();
  void skip_empty_lines();
  /// Throws MemoryLimitError for a record too large for the context.
  CsvRecord next();

 private:
  bool at_separator() const;
  bool at_comment() const { return has_comments_ && text_.starts_with("//"); }
  bool at_end_of_line() const;
  bool ends_cell() const { return at_end_of_line() || at_separator(); }
  void skip_spaces();
  void skip_blanks();
  bool read_cell(std::string& cell);
  void end_line(std::string_view start);

  std::string_view text_;
  ReadContext* context_;
  std::size_t trailing_space_;
  std::size_t after_last_close_;  // the length of the text after the last "*/"
  char separator_ = ',';
  bool has_comments_ = false;
  std::size_t line_ = 1;
  std::size_t record_bytes_ = 0;
};

}  // namespace costshift
