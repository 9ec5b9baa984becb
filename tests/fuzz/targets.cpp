#include "tests/fuzz/targets.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "costshift/config.h"
#include "costshift/errors.h"
#include "costshift/io.h"
#include "costshift/options.h"
#include "io/cases.h"
#include "io/characters.h"
#include "io/readers.h"

namespace costshift::testing {
namespace {

constexpr std::string_view kInputName = "input";

void require(bool holds, const std::string& otherwise) {
  if (!holds) throw std::logic_error(otherwise);
}

void check_message(const std::string& message) {
  require(message.starts_with(kInputName) && is_digit(message[kInputName.size() + 1]) &&
              message.find(": found ") != std::string::npos &&
              message.find(", expected ") != std::string::npos,
          "not FILE:LINE: found X, expected Y: " + message);
  const auto is_control = [](unsigned char c) { return c < ' '; };
  require(is_utf8(message) && std::ranges::none_of(message, is_control), "not text: " + message);
}

void check_notice(const ReadNotice& notice) {
  require(notice.message.starts_with(kInputName) && is_utf8(notice.message),
          "not FILE: text: " + notice.message);
}

double allowed_score(const Model& model, const Assignment& assignment) {
  const double score = model.score(assignment);
  const auto& scale = model.cost_scale();
  return scale && score <= scale->forbidden_score ? kImpossible : score;
}

/// Bounds the error that rounding each entry can cause in a total.
double rounding_error(const Model& model) {
  double error = 0;
  for (int index = 0; index < model.factor_count() && !model.cost_scale(); ++index) {
    for (const double score : model.factor(index).scores) {
      if (score != kImpossible) error += 1e-14 * (1 + std::abs(score));
    }
  }
  return error;
}

void check_round_trip(const Model& model, Format format) {
  const auto path =
      std::filesystem::temp_directory_path() / ("costshift-fuzz-" + std::to_string(getpid()));
  write_model(path, model, format);
  const Model copy = read_model(path, {.format = format});
  std::filesystem::remove(path);
  require(copy.domain_sizes() == model.domain_sizes(), "the copy has other variables");
  for (const int value : {0, 1, 2}) {
    Assignment assignment = model.domain_sizes();
    for (int& size : assignment) size = value % size;
    const double before = allowed_score(model, assignment);
    const double after = allowed_score(copy, assignment);
    require(before == after || std::abs(before - after) <= rounding_error(model),
            "the copy has other scores");
  }
}

Model small_model() {
  Model model;
  for (const int size : {2, 3, 1, 12}) model.add_variable(size);
  return model;
}

/// Returns what `parse` does, or nothing if it refuses its input properly.
template <typename Parse>
auto attempt(const Parse& parse) -> std::optional<decltype(parse())> {
  try {
    return parse();
  } catch (const InputError& error) {
    check_message(error.what());
    return std::nullopt;
  } catch (const MemoryLimitError&) {
    return std::nullopt;
  }
}

bool fuzz_model(Format format, std::string_view bytes) {
  const auto model = attempt([&] {
    return parse_model(bytes, format, std::string(kInputName),
                       {.memory_limit = 1 << 18, .on_notice = check_notice});
  });
  if (!model) return false;
  model->score(Assignment(model->visible_variable_count()));  // derives the hidden variables
  const Format for_weights = format == Format::kLg ? Format::kLg : Format::kUai;
  check_round_trip(*model, model->cost_scale() ? Format::kCfn : for_weights);
  return true;
}

bool fuzz_evidence(std::string_view bytes) {
  const Model model = small_model();
  ReadContext context{std::string(kInputName)};
  const auto samples = attempt([&] { return parse_evidence(bytes, model, context); });
  if (!samples) return false;
  require(!samples->empty(), "no sample");
  for (const Evidence& sample : *samples) {
    for (const auto& [variable, value] : sample) {
      require(value >= 0 && value < model.domain_sizes().at(variable), "a value out of range");
    }
  }
  return true;
}

bool fuzz_order(std::string_view bytes) {
  const Model model = small_model();
  ReadContext context{std::string(kInputName)};
  const auto order = attempt([&] { return parse_order(bytes, model, context); });
  if (!order) return false;
  std::vector<int> variables(model.variable_count());
  std::iota(variables.begin(), variables.end(), 0);
  require(std::ranges::is_permutation(*order, variables), "not a permutation");
  return true;
}

bool fuzz_start(std::string_view bytes) {
  const Model model = small_model();
  ReadContext context{std::string(kInputName)};
  const auto start = attempt([&] { return parse_start(bytes, model, context); });
  if (!start) return false;
  require(start->size() == model.variable_count(), "a start of the wrong length");
  for (int variable = 0; variable < model.variable_count(); ++variable) {
    const int value = (*start)[variable];
    require(value >= kUnassigned && value < model.domain_sizes()[variable], "a value out of range");
  }
  return true;
}

bool fuzz_query(std::string_view bytes) {
  const Model model = small_model();
  ReadContext context{std::string(kInputName)};
  const auto query = attempt([&] { return parse_query(bytes, model, context); });
  if (!query) return false;
  for (const int variable : *query) {
    require(variable >= 0 && variable < model.variable_count(), "a variable out of range");
  }
  return true;
}

/// A file with any bad row counts as refused.
bool fuzz_cases(std::string_view bytes) {
  Model model = small_model();
  model.add_variable(3, "a, b", {"true", "0.5", "say \"so\""});
  model.add_variable(2, "Weather", {"?", "wet"});
  model.add_variable(2, "Age", {"0..18", "18..inf"});
  ReadContext context(std::string(kInputName),
                      {.memory_limit = 1 << 20, .on_notice = check_notice});
  const auto file = attempt([&] { return parse_case_file(bytes, model, context); });
  if (!file) return false;
  require(file->carried_cells.size() == file->cases.size() * file->carried_headings.size(),
          "not a carried cell for each case and heading");
  std::size_t line = 1;
  for (const Case& row : file->cases) {
    require(std::exchange(line, row.line) < row.line, "lines out of order");
    if (!row.error.empty()) check_message(row.error);
    for (const auto& [variable, value] : row.evidence) {
      require(value >= 0 && value < model.domain_sizes().at(variable), "a value out of range");
    }
  }
  return std::ranges::all_of(file->cases, [](const Case& row) { return row.error.empty(); });
}

bool fuzz_config(std::string_view bytes) {
  std::string json;
  try {
    json = to_json(options_from_json(bytes));
  } catch (const OptionError&) {
    return false;
  }
  require(to_json(options_from_json(json)) == json, "the copy has other options");
  return true;
}

}  // namespace

bool run_fuzz_target(std::string_view target, std::string_view bytes) {
  if (const auto format = format_from_name(target)) return fuzz_model(*format, bytes);
  if (target == "evidence") return fuzz_evidence(bytes);
  if (target == "order") return fuzz_order(bytes);
  if (target == "start") return fuzz_start(bytes);
  if (target == "query") return fuzz_query(bytes);
  if (target == "cases") return fuzz_cases(bytes);
  if (target == "config") return fuzz_config(bytes);
  throw std::invalid_argument("expected --target=NAME, with the name of a folder in inputs/");
}

}  // namespace costshift::testing
