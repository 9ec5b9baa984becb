#include "cli/question.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "io/characters.h"

namespace costshift::cli {
namespace {

int variable_called(const Model& model, std::string_view name, std::string_view argument) {
  for (const std::string_view reading : {name, costshift::trim(name)}) {
    if (const auto variable = model.find_variable(reading)) return *variable;
  }
  std::vector<std::string> names;
  for (int variable = 0; model.has_names() && variable < model.visible_variable_count();
       ++variable) {
    names.push_back(model.variable_name(variable));
  }
  throw InputError(fmt::format(
      "{}: found the unknown variable {}, expected {}an index below {}", argument, quote(name),
      names.empty() ? "" : fmt::format("a name such as {} or ", quote(nearest_name(name, names))),
      model.visible_variable_count()));
}

std::vector<double> weights_in(std::string_view list, std::string_view argument) {
  std::vector<double> weights;
  for (std::size_t start = 0; start <= list.size();) {
    const std::size_t end = std::min(list.find(',', start), list.size());
    const std::string_view word = costshift::trim(list.substr(start, end - start));
    double& weight = weights.emplace_back();
    const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), weight);
    if (error != std::errc() || stop != word.data() + word.size() || !std::isfinite(weight) ||
        weight < 0) {
      throw InputError(fmt::format("{}: found the weight {}, expected a finite number from 0 up",
                                   argument, quote(word)));
    }
    start = end + 1;
  }
  return weights;
}

void add_likelihood(Likelihoods& likelihoods, const Model& model, std::string_view text) {
  const std::string argument = fmt::format("--likelihood {}", text);
  const std::size_t equals = text.rfind('=');  // a name may hold one, but no weight does
  const int variable = variable_called(model, text.substr(0, equals), argument);
  const std::vector<double> weights = weights_in(text.substr(equals + 1), argument);
  const int states = model.domain_sizes()[variable];
  if (weights.size() != states) {
    throw InputError(fmt::format("{}: found {} weights, expected one for each of the {} states",
                                 argument, weights.size(), states));
  }
  // Several findings on one variable are independent.
  std::vector<double>& product = likelihoods.try_emplace(variable, states, 1.0).first->second;
  for (int state = 0; state < states; ++state) {
    const bool is_possible = product[state] > 0 && weights[state] > 0;
    product[state] *= weights[state];
    if (is_possible && (product[state] == 0 || std::isinf(product[state]))) {
      throw InputError(argument +
                       ": with the variable's earlier weights, the product is out of range");
    }
  }
}

}  // namespace

Question make_question(const RunConfig& config, const Model& model, std::vector<int> query) {
  Question question;
  for (const std::string& text : config.likelihood)
    add_likelihood(question.likelihoods, model, text);
  if (config.query.empty() && config.query_file.empty()) return question;
  for (const std::string& name : config.query) {
    query.push_back(variable_called(model, name, "--query " + name));
  }
  question.query.emplace();
  std::vector<bool> seen(model.variable_count());
  for (const int variable : query) {
    if (!seen[variable]) question.query->push_back(variable);
    seen[variable] = true;
  }
  return question;
}

}  // namespace costshift::cli
