#include "io/case_headings.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "costshift/errors.h"
#include "io/characters.h"
#include "io/spelling.h"

namespace costshift {
namespace {

bool is_ascii(char letter) {
  return static_cast<unsigned char>(letter) < 0x80;
}

/// In lower case, and without spaces or punctuation, in which people and programs differ: R saves
/// "water level" as "water.level".
std::string letters_of(std::string_view name) {
  constexpr std::size_t kCompared = 64;
  std::string letters = lower_case(name.substr(0, kCompared));
  std::erase_if(letters, [](char letter) {
    return is_ascii(letter) && !is_digit(letter) && (letter < 'a' || letter > 'z');
  });
  return letters;
}

bool is_usual_heading(std::string_view heading) {
  constexpr std::array<std::string_view, 9> kUsual = {
      "id", "case", "name", "note", "notes", "remark", "remarks", "comment", "comments"};
  return is_netica_heading(heading) || std::ranges::count(kUsual, letters_of(heading)) > 0;
}

/// Such as "17", or in a model without names "x17" as reports write it, and R's "V17".
bool looks_like_index(std::string_view heading, const Model& model) {
  if (!model.has_names() && heading.find_first_of("xXvV") == 0) heading.remove_prefix(1);
  return number_in(heading).has_value();
}

class CarriedColumns {
 public:
  CarriedColumns(const CaseFile& file, std::size_t header_line, const std::vector<bool>& has_column,
                 const Model& model, CellNames& names, ReadContext& context)
      : file_(file), header_line_(header_line), model_(model), names_(names), context_(context) {
    for (int variable = 0; variable < model.visible_variable_count(); ++variable) {
      if (!has_column[variable] && model.has_name(variable)) absent_.push_back(variable);
    }
  }

  void check() {
    // Beyond these, the columns are still mentioned, but not compared with the variables.
    constexpr std::size_t kMostComparisons = 1 << 20;
    constexpr std::size_t kMostListed = 12;
    std::string list;
    std::size_t count = 0;
    std::size_t compared = 0;
    for (std::size_t column = 0; column < file_.carried_headings.size(); ++column) {
      const std::string& heading = file_.carried_headings[column];
      if (is_netica_heading(heading)) continue;
      if (looks_like_index(heading, model_)) {
        refuse(heading, fmt::format("{}an index below {}",
                                    model_.has_names() ? "a variable of the model or " : "",
                                    model_.visible_variable_count()));
      }
      if (compared < kMostComparisons && warn_or_refuse(column)) continue;
      compared += absent_.size();
      if (++count <= kMostListed) list += (count > 1 ? ", " : "") + quote(heading);
    }
    if (count == 0) return;
    if (count > kMostListed) list += fmt::format(" and {} more", count - kMostListed);
    context_.note(
        fmt::format("the model has no variable for the column{} {}, which {} not used as evidence",
                    count > 1 ? "s" : "", list, count > 1 ? "are" : "is"));
  }

 private:
  [[noreturn]] void refuse(std::string_view heading, std::string_view expected) const {
    throw InputError(fmt::format("{}:{}: found the column {}, expected {}", context_.name(),
                                 header_line_, describe_cell(heading), expected));
  }

  [[noreturn]] void refuse_as(std::string_view heading, int variable) const {
    refuse(heading, fmt::format("the variable {}; if that is not meant, rename the column",
                                quote(model_.variable_name(variable))));
  }

  /// The first few different values in the column.
  std::set<std::string_view> values_in(std::size_t column) const {
    constexpr std::size_t kEnough = 16;
    std::set<std::string_view> values;
    for (std::size_t index = 0; index < file_.cases.size() && values.size() < kEnough; ++index) {
      const std::string& cell = file_.carried(index)[column];
      if (!is_missing(cell)) values.insert(cell);
    }
    return values;
  }

  /// Whether a slip of the hand, or a legacy code page, could have made the heading of this name.
  static bool is_near(std::string_view heading, std::string_view name) {
    constexpr std::size_t kLongName = 6;
    std::string typed = letters_of(heading);
    std::string meant = letters_of(name);
    if (!is_utf8(heading) && !std::ranges::all_of(name, is_ascii)) {
      std::erase_if(typed, std::not_fn(is_ascii));
      std::erase_if(meant, std::not_fn(is_ascii));
    }
    const auto [shorter, longer] = std::minmax({typed.size(), meant.size()});
    const std::size_t slips = longer >= kLongName ? 2 : 1;
    return longer - shorter <= slips && edit_distance(typed, meant) <= slips;
  }

  /// A column is suspect if its heading is near the name of a variable that has no column, or its
  /// cells are states of one. Both together refuse it. Returns whether it warned.
  bool warn_or_refuse(std::size_t column) {
    const std::string& heading = file_.carried_headings[column];
    const std::set<std::string_view> values = values_in(column);
    const bool is_usual = is_usual_heading(heading);
    std::optional<int> by_heading;
    std::optional<int> by_cells;
    for (const int variable : absent_) {
      context_.count_work(256);
      const std::string name = model_.variable_name(variable);
      if (is_near(heading, name)) {
        const std::size_t states = std::ranges::count_if(values, [&](std::string_view value) {
          return names_.find_state(variable, value).has_value();
        });
        const bool fits = states > 0 && 2 * states >= values.size();
        if (!is_usual && (fits || !is_utf8(heading))) refuse_as(heading, variable);
        if (!by_heading && (fits || !is_usual)) by_heading = variable;
      } else if (!by_cells && !values.empty()) {
        // Small numbers are states of any variable, so only names count here.
        const auto is_state = [&](std::string_view value) {
          return !number_in(value) && model_.find_state(variable, value);
        };
        if (std::ranges::all_of(values, is_state)) by_cells = variable;
      }
    }
    if (!by_heading && !by_cells) return false;
    const int suspect = by_heading ? *by_heading : *by_cells;
    // A warning that nobody takes would let the column pass in silence.
    if (!context_.is_heard() && !is_usual) refuse_as(heading, suspect);
    context_.warn(fmt::format(
        "the column {} names no variable and is not used as evidence, but {} {}", quote(heading),
        by_heading ? "its heading is close to" : "its cells are states of",
        quote(model_.variable_name(suspect))));
    return true;
  }

  const CaseFile& file_;
  const std::size_t header_line_;
  const Model& model_;
  CellNames& names_;
  ReadContext& context_;
  /// The named variables that have no column.
  std::vector<int> absent_;
};

}  // namespace

bool is_netica_heading(std::string_view heading) {
  return equal_ignoring_case(bare(heading), "IDnum") ||
         equal_ignoring_case(bare(heading), "NumCases");
}

void check_carried_columns(const CaseFile& file, std::size_t header_line,
                           const std::vector<bool>& has_column, const Model& model,
                           CellNames& names, ReadContext& context) {
  if (file.carried_headings.empty()) return;
  CarriedColumns(file, header_line, has_column, model, names, context).check();
}

}  // namespace costshift
