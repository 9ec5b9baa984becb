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

}  // namespace
}  // namespace costshift
