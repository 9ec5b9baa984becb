// Explains wet grass with a model built in memory, or solves the model file that is named.
#include <costshift/costshift.h>

#include <exception>
#include <iostream>

namespace {

void explain(const costshift::Model& model, const costshift::Evidence& evidence) {
  costshift::Options options;
  options.time_limit = 10;
  const costshift::Result result = costshift::solve(model, options, evidence);

  std::cout << costshift::name_of(result.status) << ':';
  if (!result.solutions.empty()) {
    const costshift::Assignment& best = result.solutions.front().assignment;
    for (int variable = 0; variable < model.variable_count(); ++variable) {
      std::cout << ' ' << model.variable_name(variable) << '='
                << model.state_name(variable, best[variable]);
    }
  }
  std::cout << '\n';
}

void explain_wet_grass() {
  costshift::Model model;
  const int rain = model.add_variable(2, "rain", {"no", "yes"});
  const int sprinkler = model.add_variable(2, "sprinkler", {"off", "on"});
  const int grass = model.add_variable(2, "grass", {"dry", "wet"});
  model.add_factor({rain}, {0.7, 0.3});
  model.add_factor({rain, sprinkler}, {0.8, 0.2, 0.99, 0.01});
  model.add_factor({rain, sprinkler, grass}, {1, 0, 0.1, 0.9, 0.2, 0.8, 0.01, 0.99});
  explain(model, {{grass, 1}});
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc > 1) {
      explain(costshift::read_model(argv[1]), {});
    } else {
      explain_wet_grass();
    }
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
