#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>

#include "costshift/model.h"
#include "io/read_context.h"

namespace costshift {

/// A cell without white space, no-break spaces, or the apostrophe that marks it as text.
std::string_view bare(std::string_view cell);

std::optional<double> number_in(std::string_view text);

/// Whether the cell is blank, or holds one of the usual signs of a missing value.
bool is_missing(std::string_view cell);

/// The cell in quotes for a message, with advice if it is not UTF-8.
std::string describe_cell(std::string_view cell);

/// The state with this name. A number goes by the rule of `CellNames`: it is a value if some state
/// is named by a number, and otherwise an index. This keeps no forms, and so suits single look-ups.
std::optional<int> find_observed_state(const Model& model, int variable, std::string_view text);

/// Finds the variable or the state that a cell of a table stands for. Spreadsheets and data frames
/// change what they save: "true" becomes "TRUE", "0.50" becomes "0.5", and "1" becomes "1.0". Such
/// a form is accepted if it fits only one name.
class CellNames {
 public:
  CellNames(const Model& model, ReadContext& context) : model_(model), context_(context) {}

  std::optional<int> find_variable(std::string_view cell);
  std::optional<int> find_state(int variable, std::string_view cell);

  /// Whether the variable's states are named as intervals, such as "0..18".
  bool has_intervals(int variable);
  /// The interval that holds `number`. A limit belongs to the interval above it, if there is one.
  std::optional<int> find_interval(int variable, double number);

 private:
  struct Interval {
    double low = 0;
    int state = 0;
  };

  /// Names in lower case, and the numbers that names spell. A form that several share finds
  /// nothing.
  struct Forms {
    std::unordered_map<std::string, std::optional<int>> by_text;
    std::map<double, std::optional<int>> by_number;
    /// By their upper limits.
    std::map<double, Interval> intervals;
  };

  void add_text(Forms& forms, std::string_view name, int index);
  const Forms& forms_of_states(int variable);

  const Model& model_;
  ReadContext& context_;
  // These are filled when an exact name is first missed.
  Forms variables_;
  std::unordered_map<int, Forms> states_;
};

}  // namespace costshift
