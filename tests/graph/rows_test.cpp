// Many factors at once, and tables under weights.
#include <gmock/gmock.h>

#include <cmath>

#include "costshift/errors.h"
#include "costshift/model.h"

namespace costshift {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

TEST(Rows, ShareOnePotentialUnderAnyWeights) {
  Model model(CostScale{.decimals = 2});
  EXPECT_EQ(model.add_variables(3, 2), 0);
  const std::vector scopes{0, 1, 2, 1, 0, 2};
  const std::vector<double> table{0, 0.07, INFINITY, 1};
  model.add_costs({2, scopes, table, std::vector<double>{3, 0, 3}});
  EXPECT_EQ(model.stored_tables().size(), 2);
  EXPECT_EQ(model.stored_table(0).potential.data(), model.stored_table(1).potential.data());
  EXPECT_THAT(model.factor(0).scores, ElementsAre(0, -21, kImpossible, -300));
  EXPECT_THAT(model.factor(1).scores, ElementsAre(0, 0, kImpossible, 0));
  EXPECT_THAT(model.scope(1), ElementsAre(2, 1));
  EXPECT_EQ(model.score({0, 1, 1}), -42);
}

TEST(Rows, TakeATableEach) {
  Model model;
  model.add_variables(2, 2);
  const std::vector scopes{1, 0};
  model.add_many_factors({1, scopes, std::vector<double>{1, 0, 10, 100}});
  model.add_many_scores({1, scopes, std::vector<double>{1, 2, 3, 4}, std::vector<double>{-1, 0.5}});
  EXPECT_THAT(model.factor(0).scores, ElementsAre(0, kImpossible));
  EXPECT_THAT(model.factor(1).scores, ElementsAre(1, 2));
  EXPECT_THAT(model.factor(2).scores, ElementsAre(-1, -2));
  EXPECT_THAT(model.factor(3).scores, ElementsAre(1.5, 2));
}

TEST(Rows, AreRefusedByRowAndLeaveTheModelAsItWas) {
  Model model{CostScale()};
  model.add_variables(3, 2);
  model.add_variable(3);
  const auto expect_refusal = [&](const std::vector<int>& scopes, const std::vector<double>& tables,
                                  const std::vector<double>& weights, const char* message) {
    EXPECT_THAT(
        [&] {
          model.add_costs({2, scopes, tables, weights});
        },
        ThrowsMessage<InputError>(HasSubstr(message)));
    EXPECT_EQ(model.factor_count(), 0);
    EXPECT_TRUE(model.stored_tables().empty());
  };
  const std::vector<double> potts{0, 1, 1, 0};
  expect_refusal({0, 1, 1, 4}, potts, {}, "row 1 names variable 4");
  expect_refusal({0, 1, -1, 2}, potts, {}, "row 1 names variable -1");
  expect_refusal({0, 1, 2, 2}, potts, {}, "row 1 names variable 2 twice");
  expect_refusal({0, 1, 2, 3}, potts, {}, "row 1 names variable 3, which has 3 values");
  expect_refusal({0, 1, 2}, potts, {}, "do not make rows");
  expect_refusal({0, 1, 1, 2}, {0, 1, 2}, {}, "the tables have 3 entries");
  expect_refusal({0, 1, 1, 2}, potts, {1}, "1 weights for 2 rows");
  expect_refusal({0, 1, 1, 2}, potts, {1, NAN}, "row 1 has the weight nan");
  expect_refusal({0, 1, 1, 2}, potts, {1, 0.5}, "row 1 has the entry 1 times the weight 0.5");
  expect_refusal({0, 1, 1, 2}, {0, 1, 1, 0, 0, NAN, 0, 0}, {}, "row 1 has the entry nan");
  expect_refusal({0, 1, 1, 2}, {0, 1, NAN, 0}, {}, "row 0 has the entry nan");
  expect_refusal({0, 1, 1, 2}, {0, 1, -INFINITY, 0}, {}, "row 0 has the entry -inf");
  expect_refusal({0, 1, 1, 2}, {0, 1e300, 1, 0}, {1, 1e300}, "row 1 has the entry 1e+300");
  EXPECT_THROW(Model().add_costs({}), InputError);
}

TEST(Model, KeepsViewsValidAndCopiesApartAsItGrows) {
  Model model;
  model.add_variables(2, 2);
  model.add_weighted_potential(std::vector{1, 0}, {{1, 2, 3, 4}, 2});
  const Factor first = model.factor(0);
  Model copy = model;
  for (int index = 0; index < 100'000; ++index) model.add_scores({index % 2}, {0, 1.0 * index});
  copy.add_weighted_potential(std::vector{0, 1}, {model.stored_table(0).potential, 3});
  EXPECT_THAT(first.scope, ElementsAre(1, 0));
  EXPECT_THAT(first.scores, ElementsAre(2, 4, 6, 8));
  EXPECT_THAT(model.scope(100'000), ElementsAre(1));
  EXPECT_THAT(copy.factor(1).scores, ElementsAre(3, 6, 9, 12));
  EXPECT_THROW(copy.add_weighted_potential(std::vector{0, 1}, {{1, 2, 3, 4}, NAN}), InputError);
}

}  // namespace
}  // namespace costshift
