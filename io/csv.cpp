#include "io/csv.h"

#include <algorithm>

#include "io/characters.h"

namespace costshift {

bool CsvReader::ends_cell() const {
  return text_.empty() || text_[0] == separator_ || text_[0] == '\n' || text_[0] == '\r';
}

void CsvReader::skip_spaces() {
  while (!ends_cell() && is_space(text_[0])) text_.remove_prefix(1);
}

bool CsvReader::read_cell(std::string& cell) {
  const std::string_view start = text_;
  skip_spaces();
  if (!text_.starts_with('"')) {
    while (!ends_cell()) text_.remove_prefix(1);
    cell = start.substr(0, start.size() - text_.size());
    return true;
  }
  for (bool is_first = true; text_.starts_with('"'); is_first = false) {
    const std::size_t close = text_.find('"', 1);
    if (close == std::string_view::npos) return false;
    cell += is_first ? text_.substr(1, close - 1) : text_.substr(0, close);
    text_.remove_prefix(close + 1);
  }
  skip_spaces();
  return ends_cell();
}

CsvRecord CsvReader::next() {
  const std::string_view start = text_;
  CsvRecord record;
  record.line = line_;
  while (true) {
    record.is_broken = !read_cell(record.cells.emplace_back());
    if (record.is_broken || !text_.starts_with(separator_)) break;
    text_.remove_prefix(1);
  }
  if (record.is_broken) text_ = start.substr(std::min(start.find_first_of("\r\n"), start.size()));
  const std::string_view whole = start.substr(0, start.size() - text_.size());
  record.is_empty_line = record.cells.size() == 1 && trim(whole).empty();
  line_ += 1 + count_line_ends(whole);
  text_.remove_prefix(std::min<std::size_t>(text_.starts_with("\r\n") ? 2 : 1, text_.size()));
  return record;
}

}  // namespace costshift
