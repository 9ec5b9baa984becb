#include "io/csv.h"

#include <algorithm>

#include "io/characters.h"

namespace costshift {
namespace {

// Growing strings and vectors hold up to three times their contents, and the search for a header
// keeps a few records at once.
constexpr std::size_t kCopiesOfARecord = 6;

bool is_space_or_tab(char c) {
  return c == ' ' || c == '\t';
}

}  // namespace

CsvReader::CsvReader(std::string_view text, ReadContext& context)
    : text_(text),
      context_(&context),
      trailing_space_(text.size() - (text.find_last_not_of(" \r\n") + 1)) {
  const std::size_t close = text.rfind("*/");
  after_last_close_ = close == std::string_view::npos ? text.size() : text.size() - close - 2;
}

bool CsvReader::at_separator() const {
  return !text_.empty() &&
         (separator_ == kBlanks ? is_space_or_tab(text_[0]) : text_[0] == separator_);
}

bool CsvReader::at_end_of_line() const {
  return text_.empty() || is_line_end(text_[0]);
}

void CsvReader::skip_spaces() {
  while (!ends_cell() && is_space(text_[0])) text_.remove_prefix(1);
}

void CsvReader::skip_blanks() {
  while (!text_.empty() && is_space_or_tab(text_[0])) text_.remove_prefix(1);
}

bool CsvReader::read_cell(std::string& cell) {
  const auto append = [&](std::string_view part) {
    record_bytes_ += part.size();
    context_->require(kCopiesOfARecord * record_bytes_);
    cell += part;
  };
  record_bytes_ += sizeof(std::string);
  const std::string_view start = text_;
  skip_spaces();
  if (!text_.starts_with('"')) {
    for (char last = ' '; !ends_cell() && (last != ' ' || !at_comment()); text_.remove_prefix(1)) {
      last = text_[0];
    }
    append(start.substr(0, start.size() - text_.size()));
    return true;
  }
  for (bool is_first = true; text_.starts_with('"'); is_first = false) {
    const std::size_t close = text_.find('"', 1);
    if (close == std::string_view::npos) return false;
    append(is_first ? text_.substr(1, close - 1) : text_.substr(0, close));
    text_.remove_prefix(close + 1);
  }
  skip_spaces();
  return ends_cell() || at_comment();
}

/// Moves past the end of this line, and counts the lines since `start`.
void CsvReader::end_line(std::string_view start) {
  while (!at_end_of_line()) text_.remove_prefix(1);
  const std::string_view whole = start.substr(0, start.size() - text_.size());
  context_->count_work(1 + whole.size());
  line_ += 1 + count_line_ends(whole);
  text_.remove_prefix(std::min<std::size_t>(text_.starts_with("\r\n") ? 2 : 1, text_.size()));
}

bool CsvReader::skip_comment() {
  const std::string_view start = text_;
  skip_blanks();
  const bool may_close = text_.size() >= after_last_close_ + 4;
  if (may_close && text_.starts_with("/*")) {
    text_.remove_prefix(text_.find("*/", 2) + 2);
    skip_blanks();
    if (at_end_of_line()) {
      end_line(start);
    } else {
      line_ += count_line_ends(start.substr(0, start.size() - text_.size()));
    }
    return true;
  }
  if (text_.starts_with("//")) {
    end_line(start);
    return true;
  }
  text_ = start;
  return false;
}

void CsvReader::skip_empty_lines() {
  const std::string_view ends(text_.begin(), std::ranges::find_if_not(text_, is_line_end));
  context_->count_work(ends.size());
  line_ += count_line_ends(ends);
  text_.remove_prefix(ends.size());
}

CsvRecord CsvReader::next() {
  const std::string_view start = text_;
  CsvRecord record;
  record.line = line_;
  record_bytes_ = 0;
  if (separator_ == kBlanks) skip_blanks();
  while (true) {
    record.is_broken = !read_cell(record.cells.emplace_back());
    if (record.is_broken || !at_separator()) break;
    text_.remove_prefix(1);
    if (separator_ != kBlanks) continue;
    skip_blanks();
    if (at_end_of_line() || at_comment()) break;
  }
  if (record.is_broken) text_ = start;
  record.is_empty_line = !record.is_broken && record.cells.size() == 1 &&
                         trim(start.substr(0, start.size() - text_.size())).empty();
  end_line(start);
  return record;
}

}  // namespace costshift
