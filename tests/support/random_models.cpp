#include "tests/support/random_models.h"

#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <random>

#include "graph/random.h"

namespace costshift::testing {
namespace {

using Twister = std::mt19937_64;

int between(Twister& random, int low, int high) {
  return low + static_cast<int>(random() % (high - low + 1));
}

double unit(Twister& random) {
  return std::ldexp(static_cast<double>(random() >> 11), -53);
}

Model random_structure(Twister& random, const std::function<double()>& draw_score) {
  constexpr int kMostAssignments = 6000;
  Model model;
  const int wanted = between(random, 1, 16);
  const int largest_domain = between(random, 0, 1) == 0 ? 2 : between(random, 3, 5);
  for (int assignments = 1; model.variable_count() < wanted;) {
    const int domain = between(random, 0, 11) == 0 ? 1 : between(random, 2, largest_domain);
    if ((assignments *= domain) > kMostAssignments) break;
    model.add_variable(domain);
  }
  const double zero_share = between(random, 0, 1) * 0.15 * unit(random);
  std::vector<int> variables(model.variable_count());
  std::iota(variables.begin(), variables.end(), 0);
  for (int left = between(random, 0, 4 * model.variable_count()); left > 0; --left) {
    std::shuffle(variables.begin(), variables.end(), random);
    const int arity = between(random, 0, 3) == 0 ? between(random, 0, 4) : 2;
    const std::vector<int> scope(variables.begin(),
                                 variables.begin() + std::min(arity, model.variable_count()));
    std::vector<double> scores(static_cast<std::size_t>(entry_count(scope, model.domain_sizes())));
    for (double& score : scores) score = unit(random) < zero_share ? kImpossible : draw_score();
    model.add_scores(scope, scores);
    if (between(random, 0, 19) == 0) model.add_scores(scope, scores);
  }
  return model;
}

}  // namespace

Model random_model(std::uint64_t seed) {
  Twister random(seed);
  const bool ties = between(random, 0, 2) == 0;
  return random_structure(random, [&] {
    return ties ? std::log10(between(random, 1, 4) / 4.0) : 4 * unit(random) - 3;
  });
}

Model random_cost_model(std::uint64_t seed) {
  Twister random(seed);
  const double step = between(random, 0, 2) == 0 ? 1e11 : 1;
  Model model = random_structure(
      random, [&] { return -(step * between(random, 0, 3) + between(random, -1, 2)); });
  CostScale scale;
  if (between(random, 0, 1) == 0) scale.forbidden_score = -step * between(random, 0, 40);
  model.set_cost_scale(scale);
  return model;
}

Model with_wild_magnitudes(const Model& model, std::uint64_t seed) {
  Random random(seed, 3);
  // Half are where doubles just begin to fail, or just cease to.
  const auto magnitude = [&] {
    const double size = std::pow(10, random.below(2) == 0 ? random.below(20) : random.below(300));
    return size * (random.below(2) == 0 ? 1 : 1 + 9 * random.fraction());
  };
  const std::array sizes = {magnitude(), magnitude(), magnitude()};
  const double share = random.fraction();
  const auto changed = [&](double score, double constant) {
    const bool is_chosen = random.fraction() < share;
    switch (seed % 8) {
      case 0:
        return is_chosen ? -sizes[0] : score;
      case 1:
        return is_chosen ? score - sizes[0] * (random.below(5) - 1) : score;
      case 2:
        return is_chosen ? score - sizes[random.below(3)] : score;
      case 3:
        return score * (is_chosen ? magnitude() : 1 / magnitude());
      case 4:
        return is_chosen ? score * magnitude() : score;
      case 5:
        return score * sizes[0];
      case 6:
        return share < 0.5 || is_chosen ? score / sizes[0] : -sizes[1];
      default:
        return score + constant;
    }
  };
  Model wild;
  const auto add = random.below(3) == 0 ? &Model::add_natural_logarithms : &Model::add_scores;
  for (const int domain : model.domain_sizes()) wild.add_variable(domain);
  for (int index = 0; index < model.factor_count(); ++index) {
    const Factor factor = model.factor(index);
    std::vector<double> scores(factor.scores.begin(), factor.scores.end());
    const double constant = sizes[random.below(2)] * (random.below(3) - 1);
    for (double& score : scores) score = score == kImpossible ? score : changed(score, constant);
    (wild.*add)({factor.scope.begin(), factor.scope.end()}, std::move(scores));
  }
  return wild;
}

Model spin_glass(int rows, int columns, std::uint64_t seed) {
  Twister random(seed);
  Model model;
  const auto couple = [&](int a, int b) {
    const double strength = 2 * unit(random) - 1;
    model.add_scores({a, b}, {strength, -strength, -strength, strength});
  };
  for (int cell = 0; cell < rows * columns; ++cell) {
    model.add_variable(2);
    model.add_scores({cell}, {0.2 * unit(random), 0.2 * unit(random)});
    if (cell % columns > 0) couple(cell - 1, cell);
    if (cell >= columns) couple(cell - columns, cell);
  }
  return model;
}

Evidence random_evidence(const Model& model, std::uint64_t seed) {
  Twister random(~seed);
  Evidence evidence;
  for (int left = between(random, -3, 3); left > 0; --left) {
    const int variable = between(random, 0, model.variable_count() - 1);
    evidence[variable] = between(random, 0, model.domain_sizes()[variable] - 1);
  }
  return evidence;
}

void for_each_assignment(const std::vector<int>& domains,
                         const std::function<void(const Assignment&)>& visit) {
  Assignment assignment(domains.size(), 0);
  while (true) {
    visit(assignment);
    std::size_t digit = 0;
    while (digit < domains.size() && ++assignment[digit] == domains[digit]) assignment[digit++] = 0;
    if (digit == domains.size()) return;
  }
}

std::vector<double> enumerate_scores(const Model& model, const Evidence& evidence) {
  const double forbidden = model.cost_scale().value_or(CostScale{}).forbidden_score;
  std::vector<double> scores;
  for_each_assignment(model.domain_sizes(), [&](const Assignment& assignment) {
    for (const auto& [variable, value] : evidence) {
      if (assignment[variable] != value) return;
    }
    if (const double score = model.score(assignment); score > forbidden) scores.push_back(score);
  });
  std::sort(scores.rbegin(), scores.rend());
  return scores;
}

double enumerate_optimum(const Problem& problem) {
  double best = kImpossible;
  for_each_assignment(problem.domains, [&](const Assignment& assignment) {
    best = std::max(best, problem.score(assignment));
  });
  return best;
}

void with_threads(int threads, const std::function<void()>& work) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(threads).execute(work);
}

}  // namespace costshift::testing
