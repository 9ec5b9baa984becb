// CFN, as strict JSON and with only the names that toulbar2 accepts.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numbers>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

#include "graph/constraints/properties.h"
#include "io/cfn_constraints.h"
#include "io/characters.h"
#include "io/limits.h"
#include "io/writers.h"

namespace costshift {
namespace {

/// The sum of the tables' largest finite magnitudes, which no total exceeds.
double total_magnitude(const Model& model) {
  double total = 0;
  for (int index = 0; index < model.factor_count(); ++index) {
    double largest = 0;
    for (const double score : model.factor(index).scores) {
      if (score != kImpossible) largest = std::max(largest, std::abs(score));
    }
    total += largest;
  }
  return total;
}

/// Turns scores into the text of costs.
class CostFormat {
 public:
  CostFormat(const Model& model, const CompressedFile& file) : file_(file) {
    const double magnitude = total_magnitude(model);
    if (const auto& scale = model.cost_scale()) {
      scale_ = *scale;
      if (magnitude > kMaxExactCost || scale_.decimals < 0 || scale_.decimals > kMaxCostDecimals) {
        file.refuse("the model's costs are beyond CFN's limits");
      }
    } else {
      choose_decimals(magnitude, model.factor_count());
    }
    // A model with no bound gets one that no total reaches, however its entries round.
    const double unreached = std::ceil(magnitude * units_per_score_) + model.factor_count() + 1;
    constexpr double kExactInDouble = 0x1p53;
    scale_.forbidden_score = scale_.forbidden_score < -kExactInDouble
                                 ? -unreached
                                 : std::min(std::floor(scale_.forbidden_score), kExactInDouble);
  }

  std::string bound() const { return (scale_.maximise ? '>' : '<') + text(scale_.forbidden_score); }

  /// The score as a whole number of the last decimal.
  double units(double score) const {
    const double rounded = std::round(score * units_per_score_);
    if (!may_round_ && rounded != score) {
      file_.refuse(fmt::format("the score {} of a cost model is not a whole number", score));
    }
    return rounded;
  }

  std::string cost(double score_units) const {
    return score_units == kImpossible ? "\"inf\"" : text(score_units);
  }

 private:
  void choose_decimals(double magnitude, int factors) {
    constexpr int kMostDecimals = 9;
    constexpr int kFewestDecimals = 6;
    may_round_ = true;
    for (scale_.decimals = kMostDecimals; scale_.decimals >= kFewestDecimals; --scale_.decimals) {
      units_per_score_ = std::numbers::ln10 * std::pow(10.0, scale_.decimals);
      if (magnitude * units_per_score_ + factors <= kMaxExactCost) return;
    }
    file_.refuse("the weights span too wide a range for CFN's exact costs; LG can hold them");
  }

  std::string text(double score_units) const {
    const auto units = static_cast<std::int64_t>(scale_.maximise ? score_units : -score_units);
    std::string digits = fmt::format("{:0{}}", std::abs(units), scale_.decimals + 1);
    if (scale_.decimals > 0) digits.insert(digits.end() - scale_.decimals, '.');
    return fmt::format("{}{}", units < 0 ? "-" : "", digits);
  }

  const CompressedFile& file_;
  CostScale scale_;
  double units_per_score_ = 1;
  bool may_round_ = false;
};

std::string legal_name(std::string name) {
  const bool is_text = is_utf8(name);
  for (char& c : name) {
    const auto byte = static_cast<unsigned char>(c);
    const bool is_syntax = std::string_view("{}[]:,\"\\").find(c) != std::string_view::npos;
    if (byte <= ' ' || is_syntax || (byte >= 0x7f && !is_text)) c = '_';
  }
  if (name.empty() || name.find_first_of("0123456789+-.#") == 0) name.insert(name.begin(), '_');
  return name;
}

/// Changes only the names that need it, and keeps all distinct.
std::vector<std::string> legal_names(std::vector<std::string> names) {
  std::unordered_set<std::string> taken(names.begin(), names.end());
  for (std::size_t index = 0; index < names.size(); ++index) {
    std::string name = legal_name(names[index]);
    if (name == names[index]) continue;
    while (!taken.insert(name).second) name += fmt::format("_{}", index);
    names[index] = name;
  }
  return names;
}

/// Empty if they go by their indices.
std::vector<std::string> written_states(const Model& model, int variable) {
  const int size = model.domain_sizes()[variable];
  bool is_named = false;
  for (int value = 0; value < size && !is_named && model.has_names(); ++value) {
    is_named = model.state_name(variable, value) != std::to_string(value);
  }
  if (!is_named) return {};
  std::vector<std::string> states(size);
  for (int value = 0; value < size; ++value) states[value] = model.state_name(variable, value);
  return legal_names(std::move(states));
}

void write_domain(const Model& model, int variable, CompressedFile& file) {
  const std::vector<std::string> states = written_states(model, variable);
  if (states.empty()) return file.write(std::to_string(model.domain_sizes()[variable]));
  const char* separator = "[";
  for (const std::string& state : states) {
    file.write(fmt::format("{}\"{}\"", std::exchange(separator, ", "), state));
  }
  file.write("]");
}

void write_variables(const Model& model, CompressedFile& file) {
  std::vector<std::string> names(model.has_names() ? model.variable_count() : 0);
  for (int variable = 0; variable < names.size(); ++variable) {
    names[variable] = model.variable_name(variable);
  }
  names = legal_names(std::move(names));
  file.write(names.empty() ? "  \"variables\": [" : "  \"variables\": {");
  for (int variable = 0; variable < model.variable_count(); ++variable) {
    if (variable > 0) file.write(names.empty() ? ", " : ",");
    if (!names.empty()) file.write(fmt::format("\n    \"{}\": ", names[variable]));
    write_domain(model, variable, file);
  }
  file.write(names.empty() ? "],\n" : "\n  },\n");
}

/// The part of every score that must move out of a table, into a constant. toulbar2 1.4 counts the
/// best entry of a dense table twice if it has four variables or more and that entry is a loss.
double common_loss(const Factor& factor) {
  if (factor.scope.size() < 4) return 0;
  const double best = *std::max_element(factor.scores.begin(), factor.scores.end());
  return best == kImpossible ? 0 : std::min(best, 0.0);
}

void write_function(const Factor& factor, double moved_units, const CostFormat& format,
                    CompressedFile& file) {
  file.write("{\"scope\": [");
  const char* separator = "";
  for (const int variable : factor.scope) {
    file.write(fmt::format("{}{}", std::exchange(separator, ", "), variable));
  }
  separator = "], \"costs\": [";
  for (const double score : factor.scores) {
    file.write(std::exchange(separator, ", ") + format.cost(format.units(score) - moved_units));
  }
  file.write("]}");
}

/// Whether each index has one name in all the constraint's variables, or none in any.
bool has_common_states(const Model& model, const Constraint& constraint) {
  if (std::holds_alternative<Linear>(constraint.rule)) return true;
  std::optional<std::vector<std::string>> longest;
  for (const int variable : variables_of(constraint)) {
    std::vector<std::string> states = written_states(model, variable);
    if (!longest) longest = states;
    if (states.size() > longest->size()) longest->swap(states);
    if (states.empty() != longest->empty() ||
        !std::equal(states.begin(), states.end(), longest->begin())) {
      return false;
    }
  }
  return true;
}

void write_constraints(const Model& model, CompressedFile& file) {
  if (model.constraints().empty()) return;
  std::unordered_map<std::string, int> uses{{"constant", 1}};
  for (int index = 0; index < model.factor_count(); ++index) uses[fmt::format("f{}", index)] = 1;
  const char* separator = model.factor_count() == 0 ? "" : ",";
  int index = 0;
  for (const Constraint& constraint : model.constraints()) {
    const std::string stem =
        constraint.name.empty() ? fmt::format("c{}", index) : legal_name(constraint.name);
    ++index;
    for (const std::string& function :
         cfn_functions(constraint, model.domain_sizes(), has_common_states(model, constraint))) {
      std::string name = stem;
      while (!uses.try_emplace(name, 1).second) name = fmt::format("{}_{}", stem, ++uses[stem]);
      file.write(fmt::format("{}\n    \"{}\": {}", std::exchange(separator, ","), name, function));
    }
  }
}

void write_functions(const Model& model, const CostFormat& format, CompressedFile& file) {
  file.write("  \"functions\": {");
  // When maximising, toulbar2 may call a model infeasible if it has both "inf" and this constant.
  const bool maximise = model.cost_scale().value_or(CostScale{}).maximise;
  double constant = 0;
  for (int index = 0; index < model.factor_count(); ++index) {
    const double moved_units = maximise ? 0 : format.units(common_loss(model.factor(index)));
    constant += moved_units;
    file.write(fmt::format("{}\n    \"f{}\": ", index == 0 ? "" : ",", index));
    write_function(model.factor(index), moved_units, format, file);
  }
  write_constraints(model, file);
  if (constant != 0) {
    file.write(fmt::format(",\n    \"constant\": {{\"scope\": [], \"costs\": [{}]}}",
                           format.cost(constant)));
  }
  file.write("\n  }\n");
}

}  // namespace

void write_cfn(const Model& model, CompressedFile& file) {
  const CostFormat format(model, file);
  file.write(fmt::format("{{\n  \"problem\": {{\"name\": \"model\", \"mustbe\": \"{}\"}},\n",
                         format.bound()));
  write_variables(model, file);
  write_functions(model, format, file);
  file.write("}\n");
}

}  // namespace costshift
