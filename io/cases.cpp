// Cases in CSV, as spreadsheets and data frames save them.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <utility>

#include "costshift/errors.h"
#include "costshift/io.h"
#include "io/characters.h"
#include "io/csv.h"
#include "io/readers.h"
#include "io/text.h"

namespace costshift {
namespace {

constexpr int kIgnoredColumn = -1;
constexpr int kEmptyColumn = -2;

/// Without white space, no-break spaces, or the apostrophe that marks a cell as text.
std::string_view bare(std::string_view cell) {
  constexpr std::string_view kNoBreakSpace = "\xc2\xa0";
  for (std::size_t before = 0; before != cell.size();) {
    before = cell.size();
    cell = trim(cell);
    if (cell.starts_with(kNoBreakSpace)) cell.remove_prefix(kNoBreakSpace.size());
    if (cell.ends_with(kNoBreakSpace)) cell.remove_suffix(kNoBreakSpace.size());
  }
  return cell.size() > 1 && cell.starts_with('\'') ? cell.substr(1) : cell;
}

std::optional<double> number_in(std::string_view text) {
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number)
                                                                  : std::nullopt;
}

std::optional<int> index_in(std::string_view text, int count) {
  const double number = number_in(text).value_or(-1);
  if (!(number >= 0 && number < count) || number != static_cast<int>(number)) return std::nullopt;
  return static_cast<int>(number);
}

/// The cells that are not blank, under any separator.
int count_filled(const CsvRecord& record) {
  int count = 0;
  for (const std::string& cell : record.cells) {
    bool is_filled = false;
    for (const char letter : cell) {
      if (letter == ';' || letter == '\t' || letter == '|') {
        is_filled = false;
      } else if (letter != ' ' && !std::exchange(is_filled, true)) {
        ++count;
      }
    }
  }
  return count;
}

/// The one of `count` names that `matches`, if just one does.
template <typename Matches>
std::optional<int> only_match(int count, const Matches& matches) {
  std::optional<int> found;
  for (int index = 0; index < count; ++index) {
    if (!matches(index)) continue;
    if (found) return std::nullopt;
    found = index;
  }
  return found;
}

std::string describe_cell(std::string_view cell) {
  return quote(cell) + (is_utf8(cell) ? "" : ", which is not UTF-8 (save the file as CSV UTF-8)");
}

class CaseReader {
 public:
  CaseReader(std::string_view text, const Model& model, ReadContext& context)
      : reader_(text, ','), model_(model), context_(context) {}

  std::vector<Case> read() {
    read_header(find_header());
    std::vector<Case> cases;
    while (!reader_.is_spent()) {
      const CsvRecord record = reader_.next();
      context_.count_work(64 * record.cells.size());
      // With a single column, an empty line is how a blank cell is saved.
      if (record.is_empty_line && columns_.size() > 1) continue;
      Case& added = cases.emplace_back();
      added.line = record.line;
      if (const auto fault = read_row(record, added.evidence)) {
        added.error = at_line(record.line, *fault);
        added.evidence.clear();
      }
      constexpr std::size_t kBytesPerObservation = 64;
      context_.charge(4 * sizeof(Case) + added.error.size() +
                      kBytesPerObservation * added.evidence.size());
    }
    return cases;
  }

 private:
  std::string at_line(std::size_t line, std::string_view fault) const {
    return fmt::format("{}:{}: found {}", context_.name(), line, fault);
  }

  std::optional<int> find_variable(std::string_view cell) const {
    if (const auto exact = model_.find_variable(cell)) return exact;
    const std::string_view name = bare(cell);
    if (const auto exact = model_.find_variable(name)) return exact;
    if (name.empty()) return std::nullopt;
    if (!model_.has_names()) return index_in(name, model_.visible_variable_count());
    context_.count_work(model_.variable_count());
    return only_match(model_.visible_variable_count(), [&](int variable) {
      return equal_ignoring_case(model_.variable_name(variable), name);
    });
  }

  /// A spreadsheet saves "true" as "TRUE" and "0.50" as "0.5"; a data frame, "1" as "1.0".
  std::optional<int> find_state(int variable, std::string_view cell) const {
    for (const std::string_view name : {cell, bare(cell)}) {
      const auto state = model_.find_state(variable, name);
      if (state && model_.state_name(variable, *state) == name) return state;
    }
    const std::string_view name = bare(cell);
    const std::optional<double> number = number_in(name);
    const int count = model_.domain_sizes()[variable];
    if (model_.has_state_names(variable)) {
      bool has_numbers = false;
      const auto match = only_match(count, [&](int state) {
        const std::string known = model_.state_name(variable, state);
        has_numbers |= number_in(known).has_value();
        return equal_ignoring_case(known, name) || (number && number_in(known) == number);
      });
      // Among states that are named by numbers, an index would be taken for one of them.
      if (match || has_numbers) return match;
    }
    return index_in(name, count);
  }

  /// The next record, under the separator that makes it name the most variables.
  CsvRecord next_as_header(int& known) {
    char best = ',';
    known = 0;
    for (const char separator : {',', ';', '\t', '|'}) {
      CsvReader trial = reader_;
      trial.set_separator(separator);
      const auto count = std::ranges::count_if(trial.next().cells, [&](const std::string& cell) {
        return find_variable(cell).has_value();
      });
      if (count <= known) continue;
      known = static_cast<int>(count);
      best = separator;
    }
    reader_.set_separator(best);
    return reader_.next();
  }

  /// Passes over what spreadsheets put above a table: empty rows, "sep=;", or a title.
  CsvRecord find_header() {
    constexpr int kMostTitles = 8;
    std::optional<CsvRecord> first;
    int fullest_title = 0;
    for (int titles = 0; !reader_.at_end() && titles <= kMostTitles;) {
      int known = 0;
      CsvRecord record = next_as_header(known);
      context_.count_work(256);
      const int filled = count_filled(record);
      if (filled == 0 && !record.is_broken) continue;
      if (record.cells[0].starts_with("sep=") && known == 0) continue;
      // Numbers below a row that is as full may be the first case under a wrong header.
      const auto is_number = [](const std::string& cell) {
        return number_in(bare(cell)).has_value();
      };
      if (known > 0 && (fullest_title < known || std::ranges::none_of(record.cells, is_number)))
        return record;
      if (!first) first = std::move(record);
      fullest_title = std::max(fullest_title, filled);
      ++titles;
    }
    if (first) return *first;
    throw InputError(at_line(1, "no header, expected a row of variables"));
  }

  void read_header(const CsvRecord& header) {
    const auto refuse = [&](std::string_view fault) {
      throw InputError(at_line(header.line, fault));
    };
    if (header.is_broken) refuse(kBrokenQuote);
    std::vector<bool> seen(model_.variable_count());
    for (const std::string& cell : header.cells) {
      if (bare(cell).empty()) {
        // A data frame's row numbers come first, under no name.
        columns_.push_back(columns_.empty() ? kIgnoredColumn : kEmptyColumn);
        continue;
      }
      const std::optional<int> variable = find_variable(cell);
      if (!variable) {
        refuse(fmt::format("the column {}, expected {}an index below {}", describe_cell(cell),
                           model_.has_names() ? "a variable of the model or " : "",
                           model_.visible_variable_count()));
      }
      if (seen[*variable]) {
        refuse(fmt::format("a second column for {}, expected each variable once", quote(cell)));
      }
      seen[*variable] = true;
      columns_.push_back(*variable);
    }
    while (columns_.back() == kEmptyColumn) columns_.pop_back();
  }

  /// Returns what is wrong with it, if anything.
  std::optional<std::string> read_row(const CsvRecord& row, Evidence& evidence) const {
    if (row.is_broken) return std::string(kBrokenQuote);
    const std::size_t count = row.cells.size();
    const auto miscount = [&] {
      return fmt::format("{} cell{}, expected {} as in the header", count, count == 1 ? "" : "s",
                         columns_.size());
    };
    if (count < columns_.size()) return miscount();
    for (std::size_t column = 0; column < count; ++column) {
      const std::string& cell = row.cells[column];
      if (bare(cell).empty()) continue;
      if (column >= columns_.size()) return miscount();
      const int variable = columns_[column];
      if (variable == kIgnoredColumn) continue;
      if (variable == kEmptyColumn) {
        return fmt::format("{} in column {}, expected nothing under an empty heading", quote(cell),
                           column + 1);
      }
      constexpr std::array<std::string_view, 4> kMissing = {"NA", "N/A", "#N/A", "NaN"};
      if (const std::optional<int> state = find_state(variable, cell)) {
        evidence.emplace(variable, *state);
      } else if (std::ranges::find(kMissing, bare(cell)) == kMissing.end()) {
        return fmt::format("variable {} in the state {}, expected a blank or one of {}",
                           quote(model_.variable_name(variable)), describe_cell(cell),
                           list_states(model_, variable));
      }
    }
    return std::nullopt;
  }

  static constexpr std::string_view kBrokenQuote =
      "a quoted cell that does not end in a quote, expected \"\" for a quote within it";

  CsvReader reader_;
  const Model& model_;
  ReadContext& context_;
  /// The variable of each column.
  std::vector<int> columns_;
};

}  // namespace

std::vector<Case> parse_cases(std::string_view text, const Model& model, ReadContext& context) {
  return CaseReader(text, model, context).read();
}

std::vector<Case> read_cases(const std::filesystem::path& path, const Model& model,
                             const ReadOptions& options) {
  ReadContext context(display_name(path), options);
  return parse_cases(Text::from_file(path, context).view(), model, context);
}

}  // namespace costshift
