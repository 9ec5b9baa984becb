#include "costshift/model.h"

#include <gtest/gtest.h>

#include <cmath>

#include "costshift/errors.h"

namespace costshift {
namespace {

TEST(Model, ScoresWithTheLastVariableOfTheScopeFastest) {
  Model model;
  const int a = model.add_variable(2);
  const int b = model.add_variable(3);
  model.add_factor({b, a}, {1, 10, 100, 1000, 0, 0.1});
  EXPECT_DOUBLE_EQ(model.score({1, 0}), 1);
  EXPECT_DOUBLE_EQ(model.score({0, 1}), 2);
  EXPECT_EQ(model.score({0, 2}), kImpossible);
}

TEST(Model, RefusesBadFactorsAndStaysUnchanged) {
  Model model;
  model.add_variable(2);
  EXPECT_THROW(model.add_factor({1}, {1, 1}), InputError);
  EXPECT_THROW(model.add_factor({0, 0}, {1, 1, 1, 1}), InputError);
  EXPECT_THROW(model.add_factor({0}, {1}), InputError);
  EXPECT_THROW(model.add_factor({0}, {1, -1}), InputError);
  EXPECT_THROW(model.add_scores({0}, {1, std::nan("")}), InputError);
  EXPECT_THROW(model.score({2}), InputError);
  EXPECT_EQ(model.factor_count(), 0);
}

TEST(Model, FindsNamesBeforeIndices) {
  Model model;
  model.add_variable(2, "1", {"1", "0"});
  model.add_variable(2);
  EXPECT_EQ(model.find_variable("1"), 0);
  EXPECT_EQ(model.find_state(0, "0"), 1);
  EXPECT_EQ(model.find_state(1, "1"), 1);
  EXPECT_EQ(model.find_state(1, "2"), std::nullopt);
  EXPECT_THROW(model.add_variable(2, "1"), InputError);
}

/// Variable 2 is the OR of the others, and weighs 10 when it is true.
Model model_with_an_or() {
  Model model;
  for (int variable = 0; variable < 3; ++variable) model.add_variable(2);
  model.add_factor({0, 1, 2}, {1, 0, 0, 1, 0, 1, 0, 1});
  model.add_factor({2}, {1, 10});
  return model;
}

TEST(Model, DerivesHiddenVariablesFromVisibleOnes) {
  Model model = model_with_an_or();
  model.hide_variables(2);
  EXPECT_EQ(model.visible_variable_count(), 2);
  EXPECT_EQ(model.find_variable("2"), std::nullopt);
  EXPECT_EQ(model.score({0, 0}), 0);
  EXPECT_EQ(model.score({0, 1}), 1);
  EXPECT_EQ(model.score({0, 1, 0}), kImpossible);

  EXPECT_EQ(model.add_variable(3, "late"), 2);
  model.add_factor({2}, {1, 1, 100});
  EXPECT_EQ(model.domain_sizes(), (std::vector{2, 2, 3, 2}));
  EXPECT_EQ(model.score({1, 0, 2}), 3);
}

TEST(Model, HidesOnlyFunctionsOfEarlierVariables) {
  Model model = model_with_an_or();
  for (const int first : {-1, 1, 4}) EXPECT_THROW(model.hide_variables(first), InputError);
  model.add_variable(2);
  model.add_factor({0, 3}, {1, 0, 1, 1});
  EXPECT_THROW(model.hide_variables(3), InputError);
  EXPECT_EQ(model.hidden_variable_count(), 0);
}

}  // namespace
}  // namespace costshift
