#include "io/cell_names.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "io/characters.h"
#include "io/spelling.h"

namespace costshift {
namespace {

constexpr std::size_t kBytesPerForm = 96;

std::optional<int> index_in(std::string_view text, int count) {
  const double number = number_in(text).value_or(-1);
  if (!(number >= 0 && number < count) || number != static_cast<int>(number)) return std::nullopt;
  return static_cast<int>(number);
}

template <typename Map, typename Key>
void add_form(Map& forms, const Key& form, int index) {
  const auto [place, is_new] = forms.try_emplace(form, index);
  if (!is_new) place->second.reset();
}

template <typename Map, typename Key>
std::optional<int> find_form(const Map& forms, const Key& form) {
  const auto found = forms.find(form);
  return found == forms.end() ? std::nullopt : found->second;
}

}  // namespace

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
  const bool is_number =
      error == std::errc() && end == text.data() + text.size() && !std::isnan(number);
  return is_number ? std::optional(number) : std::nullopt;
}

bool is_missing(std::string_view cell) {
  // "None" and "-" are left out, since they are as likely to be meant as a state.
  constexpr std::array<std::string_view, 11> kSigns = {"",     "*",    "?",   ".",    "NA", "N/A",
                                                       "#N/A", "<NA>", "NaN", "NULL", "\\N"};
  const std::string_view text = bare(cell);
  return std::ranges::any_of(
      kSigns, [&](std::string_view sign) { return equal_ignoring_case(sign, text); });
}

std::string describe_cell(std::string_view cell) {
  return quote(cell) + (is_utf8(cell) ? "" : ", which is not UTF-8 (save the file as CSV UTF-8)");
}

std::optional<int> find_observed_state(const Model& model, int variable, std::string_view text) {
  const std::optional<int> found = model.find_state(variable, text);
  const std::optional<double> number = number_in(text);
  if (!number || (found && model.state_name(variable, *found) == text)) return found;
  const int count = model.domain_sizes()[variable];
  bool has_numbers = false;
  std::optional<int> match;
  for (int state = 0; state < count && model.has_state_names(variable); ++state) {
    const std::optional<double> value = number_in(model.state_name(variable, state));
    has_numbers |= value.has_value();
    if (value != number) continue;
    if (match) return std::nullopt;
    match = state;
  }
  return has_numbers ? match : index_in(text, count);
}

void CellNames::add_text(Forms& forms, std::string_view name, int index) {
  context_.charge(kBytesPerForm + name.size());
  context_.count_work(kBytesPerForm);
  add_form(forms.by_text, lower_case(name), index);
}

std::optional<int> CellNames::find_variable(std::string_view cell) {
  if (const auto exact = model_.find_variable(cell)) return exact;
  const std::string_view name = bare(cell);
  if (const auto exact = model_.find_variable(name)) return exact;
  if (name.empty()) return std::nullopt;
  const int count = model_.visible_variable_count();
  if (!model_.has_names()) return index_in(name, count);
  if (variables_.by_text.empty()) {
    for (int variable = 0; variable < count; ++variable) {
      add_text(variables_, model_.variable_name(variable), variable);
    }
  }
  return find_form(variables_.by_text, lower_case(name));
}

const CellNames::Forms& CellNames::forms_of_states(int variable) {
  const auto [place, is_new] = states_.try_emplace(variable);
  Forms& forms = place->second;
  if (!is_new) return forms;
  context_.charge(3 * kBytesPerForm);
  for (int state = 0; state < model_.domain_sizes()[variable]; ++state) {
    const std::string name = model_.state_name(variable, state);
    add_text(forms, name, state);
    if (const auto number = number_in(name)) {
      context_.charge(kBytesPerForm);
      add_form(forms.by_number, *number, state);
    } else if (const std::size_t dots = name.find(".."); dots != std::string::npos) {
      const auto one = number_in(std::string_view(name).substr(0, dots));
      const auto other = number_in(std::string_view(name).substr(dots + 2));
      if (!one || !other) continue;
      context_.charge(kBytesPerForm);
      forms.intervals[std::max(*one, *other)] = {std::min(*one, *other), state};
    }
  }
  return forms;
}

bool CellNames::has_intervals(int variable) {
  return model_.has_state_names(variable) && !forms_of_states(variable).intervals.empty();
}

std::optional<int> CellNames::find_interval(int variable, double number) {
  const std::map<double, Interval>& intervals = forms_of_states(variable).intervals;
  for (const auto found : {intervals.upper_bound(number), intervals.find(number)}) {
    if (found != intervals.end() && found->second.low <= number) return found->second.state;
  }
  return std::nullopt;
}

std::optional<int> CellNames::find_state(int variable, std::string_view cell) {
  const std::string_view name = bare(cell);
  for (const std::string_view form : {cell, name}) {
    const auto state = model_.find_state(variable, form);
    if (state && model_.state_name(variable, *state) == form) return state;
  }
  const int count = model_.domain_sizes()[variable];
  if (model_.has_state_names(variable)) {
    const Forms& forms = forms_of_states(variable);
    const std::optional<double> number = number_in(name);
    const auto match =
        number ? find_form(forms.by_number, *number) : find_form(forms.by_text, lower_case(name));
    // Among states that are named by numbers, an index would be taken for one of them.
    if (match || (number && !forms.by_number.empty())) return match;
  }
  // Netica writes an index as "#2".
  return index_in(name.substr(name.starts_with('#') ? 1 : 0), count);
}

}  // namespace costshift
