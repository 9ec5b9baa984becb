#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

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
  CsvReader(std::string_view text, char separator) : text_(text), separator_(separator) {}

  void set_separator(char separator) { separator_ = separator; }
  bool at_end() const { return text_.empty(); }
  /// Whether nothing but white space is left.
  bool is_spent() const { return text_.find_first_not_of(" \r\n") == std::string_view::npos; }
  CsvRecord next();

 private:
  bool ends_cell() const;
  void skip_spaces();
  bool read_cell(std::string& cell);

  std::string_view text_;
  char separator_;
  std::size_t line_ = 1;
};

}  // namespace costshift
