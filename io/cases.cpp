// Cases as spreadsheets, data frames and Netica save them.

#include "io/cases.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "costshift/errors.h"
#include "io/case_headings.h"
#include "io/cell_names.h"
#include "io/characters.h"
#include "io/csv.h"
#include "io/readers.h"
#include "io/side_file.h"

namespace costshift {
namespace {

constexpr int kIgnoredColumn = -1;
constexpr int kEmptyColumn = -2;
constexpr int kCarriedColumn = -3;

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

bool is_blank_cell(const std::string& cell) {
  return bare(cell).empty();
}

bool has_numbers(const CsvRecord& record) {
  return std::ranges::any_of(
      record.cells, [](const std::string& cell) { return number_in(bare(cell)).has_value(); });
}

/// Netica's sets and likelihoods of states, such as "{a, b}" and "~{a}".
bool is_uncertain_finding(std::string_view cell) {
  return bare(cell).starts_with('{') || bare(cell).starts_with("~{");
}

/// What a string of this length takes from the allocator, beside the string itself.
std::size_t heap_bytes(std::size_t length) {
  return length <= std::string().capacity() ? 0 : length + 24;
}

class CaseReader {
 public:
  CaseReader(std::string_view text, const Model& model, ReadContext& context)
      : reader_(text, context),
        model_(model),
        context_(context),
        names_(model, context),
        has_column_(model.variable_count()) {}

  CaseFile read() {
    const CsvRecord header = find_header();
    read_header(header);
    while (!reader_.is_spent()) {
      if (is_netica_ && reader_.skip_comment()) continue;
      const CsvRecord row = next_row();
      // With a single column, an empty line is how a blank cell is saved. Netica writes '*'.
      if (row.is_empty_line && (columns_.size() > 1 || is_netica_)) {
        reader_.skip_empty_lines();
      } else {
        add_case(row);
      }
    }
    check_carried_columns(file_, header.line, has_column_, model_, names_, context_);
    return std::move(file_);
  }

 private:
  /// A record that may be the header.
  struct Candidate {
    CsvRecord record;
    /// How many of its cells name a variable.
    std::size_t known = 0;
    /// The reader after it, with the separator that gave it.
    CsvReader rest;
  };

  std::string at_line(std::size_t line, std::string_view fault) const {
    return fmt::format("{}:{}: found {}", context_.name(), line, fault);
  }

  Candidate split(CsvReader reader, char separator) {
    reader.set_separator(separator);
    CsvRecord record = reader.next();
    context_.count_work(64 * record.cells.size());
    const std::size_t known = std::ranges::count_if(record.cells, [&](const std::string& cell) {
      return names_.find_variable(cell).has_value();
    });
    return {std::move(record), known, reader};
  }

  /// The next record, under the separator that makes it name the most variables.
  Candidate next_as_header() {
    Candidate best = split(reader_, ',');
    if (best.record.is_empty_line) return best;
    for (const char separator : {';', '\t', '|'}) {
      Candidate trial = split(reader_, separator);
      if (trial.known > best.known) best = std::move(trial);
    }
    // Blanks also part the words of a title or of a heading, so they need more to show for it.
    Candidate words = split(reader_, CsvReader::kBlanks);
    const std::size_t own = std::ranges::count_if(words.record.cells, is_netica_heading);
    const bool is_netica = is_netica_ || own > 0;
    const bool all_known = words.known + own >= words.record.cells.size();
    const bool is_better =
        words.known > best.known
            ? all_known || (is_netica && best.known == 0)
            : all_known && is_netica && std::ranges::any_of(best.record.cells, is_blank_cell);
    return is_better ? words : best;
  }

  /// Comments above the header mark a file of Netica's, unless a variable's name starts like one.
  void skip_leading_comments() {
    for (CsvReader after = reader_; after.skip_comment(); reader_ = after) {
      if (!is_netica_ && names_.find_variable(next_as_header().record.cells[0])) return;
      is_netica_ = true;
      after.allow_comments();
    }
  }

  /// Whether the words of a title only happen to name a variable, as the next record names more.
  bool is_outdone(const Candidate& candidate) {
    if (candidate.known >= count_filled(candidate.record)) return false;
    const CsvReader place = reader_;
    Candidate next = next_as_header();
    while (count_filled(next.record) == 0 && !next.rest.at_end()) {
      reader_ = next.rest;
      next = next_as_header();
    }
    reader_ = place;
    return next.known > candidate.known && !has_numbers(next.record);
  }

  /// Passes over what stands above a table: comments, empty rows, "sep=;", or a title.
  CsvRecord find_header() {
    constexpr int kMostTitles = 8;
    std::optional<CsvRecord> first;
    std::size_t fullest_title = 0;
    for (int titles = 0; !reader_.is_spent() && titles <= kMostTitles;) {
      reader_.skip_empty_lines();
      skip_leading_comments();
      Candidate candidate = next_as_header();
      reader_ = candidate.rest;
      CsvRecord& record = candidate.record;
      const std::size_t filled = count_filled(record);
      if (filled == 0 && !record.is_broken) continue;
      if (record.cells[0].starts_with("sep=") && candidate.known == 0) continue;
      // Numbers below a row that is as full may be the first case under a wrong header.
      const bool may_be_case = fullest_title >= candidate.known && has_numbers(record);
      if (candidate.known > 0 && !may_be_case && !is_outdone(candidate)) return std::move(record);
      if (!first) first = std::move(record);
      fullest_title = std::max(fullest_title, filled);
      ++titles;
    }
    if (!first) throw InputError(at_line(1, "no header, expected a row of variables"));
    if (first->is_broken) throw InputError(at_line(first->line, kBrokenQuote));
    const auto heading = std::ranges::find_if_not(first->cells, is_blank_cell);
    throw InputError(at_line(
        first->line, fmt::format("the column {}, expected {}an index below {}",
                                 describe_cell(heading == first->cells.end() ? "" : *heading),
                                 model_.has_names() ? "a variable of the model or " : "",
                                 model_.visible_variable_count())));
  }

  void read_header(const CsvRecord& header) {
    if (header.is_broken) throw InputError(at_line(header.line, kBrokenQuote));
    for (const std::string& cell : header.cells) {
      if (is_blank_cell(cell)) {
        // A data frame's row numbers come first, under no name.
        columns_.push_back(columns_.empty() ? kIgnoredColumn : kEmptyColumn);
      } else if (const std::optional<int> variable = names_.find_variable(cell)) {
        if (has_column_[*variable]) {
          throw InputError(at_line(
              header.line,
              fmt::format("a second column for {}, expected each variable once", quote(cell))));
        }
        has_column_[*variable] = true;
        columns_.push_back(*variable);
      } else {
        columns_.push_back(kCarriedColumn);
        add_text(file_.carried_headings, bare(cell));
        is_netica_ |= is_netica_heading(cell);
      }
    }
    while (columns_.back() == kEmptyColumn) columns_.pop_back();
  }

  /// Netica takes any run of blanks as one separator, so its rows may be aligned unlike its header.
  CsvRecord next_row() {
    const CsvReader start = reader_;
    CsvRecord row = reader_.next();
    if (!is_netica_ || row.is_empty_line || has_right_count(row)) return row;
    CsvReader by_blanks = start;
    by_blanks.set_separator(CsvReader::kBlanks);
    by_blanks.allow_comments();
    CsvRecord words = by_blanks.next();
    const bool is_same_line = by_blanks.line() == reader_.line();
    return is_same_line && words.cells.size() == columns_.size() ? words : row;
  }

  bool has_right_count(const CsvRecord& row) const {
    return row.cells.size() >= columns_.size() &&
           std::all_of(row.cells.begin() + columns_.size(), row.cells.end(), is_blank_cell);
  }

  /// Accounts for one more item. While a vector grows, it holds its items twice.
  template <typename Item>
  void charge_item(const std::vector<Item>& items, std::size_t more_bytes) {
    context_.charge(sizeof(Item) + more_bytes);
    if (items.size() == items.capacity()) context_.require(items.size() * sizeof(Item));
  }

  void add_text(std::vector<std::string>& texts, std::string_view text) {
    charge_item(texts, heap_bytes(text.size()));
    texts.emplace_back(text);
  }

  void add_case(const CsvRecord& row) {
    context_.count_work(64 * columns_.size());
    Case added = {.line = row.line, .evidence = {}, .error = {}};
    if (const auto fault = read_row(row, added.evidence)) {
      added.error = at_line(row.line, *fault);
      added.evidence.clear();
    }
    charge_item(file_.cases,
                heap_bytes(added.error.capacity()) + kBytesPerObservation * added.evidence.size());
    file_.cases.push_back(std::move(added));
    if (file_.carried_headings.empty()) return;
    for (std::size_t column = 0; column < columns_.size(); ++column) {
      if (columns_[column] != kCarriedColumn) continue;
      add_text(file_.carried_cells, column < row.cells.size() ? trim(row.cells[column]) : "");
    }
  }

  /// Netica writes the measured value of a continuous node, where other files have an index.
  std::optional<int> find_state(int variable, std::string_view cell) {
    const std::optional<double> number = is_netica_ ? number_in(bare(cell)) : std::nullopt;
    if (number && names_.has_intervals(variable)) return names_.find_interval(variable, *number);
    const std::optional<int> state = names_.find_state(variable, cell);
    // A model keeps the labels of a node's intervals, but not their limits.
    if (number && state && !number_in(model_.state_name(variable, *state)) &&
        !std::exchange(has_warned_of_index_, true)) {
      context_.warn(fmt::format(
          "the number {} under {} is taken as the index of the state {}; if such numbers are "
          "measured values, replace them by the names of their states",
          quote(bare(cell)), quote(model_.variable_name(variable)),
          quote(model_.state_name(variable, *state))));
    }
    return state;
  }

  /// Returns what is wrong with it, if anything.
  std::optional<std::string> read_row(const CsvRecord& row, Evidence& evidence) {
    if (row.is_broken) return std::string(kBrokenQuote);
    if (!has_right_count(row)) {
      return fmt::format("{} cell{}, expected {} as in the header", row.cells.size(),
                         row.cells.size() == 1 ? "" : "s", columns_.size());
    }
    for (std::size_t column = 0; column < columns_.size(); ++column) {
      const std::string& cell = row.cells[column];
      const int variable = columns_[column];
      if (variable == kIgnoredColumn || variable == kCarriedColumn || is_blank_cell(cell)) continue;
      if (variable == kEmptyColumn) {
        return fmt::format("{} in column {}, expected nothing under an empty heading", quote(cell),
                           column + 1);
      }
      if (const std::optional<int> state = find_state(variable, cell)) {
        evidence.emplace(variable, *state);
      } else if (!is_missing(cell)) {
        return fmt::format(
            "variable {} in the state {}, expected a blank or one of {}{}",
            quote(model_.variable_name(variable)), describe_cell(cell),
            list_states(model_, variable),
            is_uncertain_finding(cell) ? " (give an uncertain finding as a --likelihood)" : "");
      }
    }
    return std::nullopt;
  }

  static constexpr std::string_view kBrokenQuote =
      "a quoted cell that does not end in a quote, expected \"\" for a quote within it";

  CsvReader reader_;
  const Model& model_;
  ReadContext& context_;
  CellNames names_;
  bool is_netica_ = false;
  bool has_warned_of_index_ = false;
  /// The variable of each column, or what else the column is.
  std::vector<int> columns_;
  std::vector<bool> has_column_;
  CaseFile file_;
};

}  // namespace

CaseFile parse_case_file(std::string_view text, const Model& model, ReadContext& context) {
  return CaseReader(text, model, context).read();
}

std::vector<Case> read_cases(const std::filesystem::path& path, const Model& model,
                             const ReadOptions& options) {
  return read_side_file(path, model, parse_case_file, options).cases;
}

}  // namespace costshift
