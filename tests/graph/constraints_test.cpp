#include <gmock/gmock.h>

#include <numeric>

#include "costshift/errors.h"
#include "graph/constraints/decompose.h"
#include "tests/support/random_constraints.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

Model free_variables(int count, int domain, const CostScale& scale = {}) {
  Model model(scale);
  model.add_variables(count, domain);
  return model;
}

std::vector<int> all_variables(const Model& model) {
  std::vector<int> variables(model.visible_variable_count());
  std::iota(variables.begin(), variables.end(), 0);
  return variables;
}

TEST(Constraints, MakeAnAssignmentImpossible) {
  Model model = free_variables(3, 3);
  model.add_constraint({AllDifferent{{0, 1, 2}, {0}}});
  model.add_linear({{{0, 1}, 5}, {{1, 2}, -2}}, -1, 4);
  model.add_cardinality({0, 1, 2}, {{0, 1, 2}});
  model.add_clause({{2, 0}, {2, 1}});
  model.add_at_most_one({{0, 2}, {2, 1}, {2, 1}});
  EXPECT_EQ(model.score({0, 0, 1}), 0);
  EXPECT_EQ(model.score({1, 2, 0}), 0);
  const std::vector<Assignment> wrong{{0, 1, 1}, {1, 0, 0}, {0, 0, 0}, {0, 0, 2}, {2, 0, 1}};
  for (int index = 0; index < std::ssize(wrong); ++index) {
    EXPECT_EQ(model.broken_constraint(wrong[index]), index);
    EXPECT_EQ(model.score(wrong[index]), kImpossible);
  }
}

TEST(Constraints, AreCheckedAndLeaveTheModelUnchanged) {
  constexpr std::int64_t kLimit = std::int64_t{1} << 50;
  Model model = free_variables(2, 2);
  model.add_hidden_variable(2, {0}, std::vector{1, 0});
  const std::size_t bytes = model.bytes();
  const std::vector<std::pair<Constraint, std::string>> wrong{
      {{AllDifferent{{0, 2}}, "row"}, "constraint 'row' names variable 2, but the model has 2"},
      {{AllDifferent{{0, 0}}}, "names variable 0 twice"},
      {{AllDifferent{{0, 1}, {2}}}, "the value 2, which none of its variables has"},
      {{Cardinality{{0}, {{1, 2, 1}}}}, "at least 2 and at most 1 times"},
      {{Cardinality{{0}, {{1, 0, 1}, {1, 0, 1}}}}, "names the value 1 twice"},
      {{Linear{{{{0, 2}}}, 1}}, "gives variable 0 the value 2, expected 0 to 1"},
      {{Linear{{{{-1, 0}}}, 1}}, "names variable -1"},
      {{Linear{{{{0, 1}}}}}, "has no bound"},
      {{Linear{{}, 2, 1}}, "at least 2 and at most 1"},
      {{Linear{{}, -kLimit - 1}}, "has the bound"},
      {{Linear{{{{0, 1}, INT64_MIN}}, 0}}, "sum to more than 2^50"},
      {{Linear{{{{0, 1}, kLimit}, {{1, 1}, -1}}, 0}}, "sum to more than 2^50"}};
  for (const auto& one : wrong) {
    EXPECT_THAT([&] { model.add_constraint(one.first); },
                ThrowsMessage<InputError>(HasSubstr(one.second)));
  }
  EXPECT_THROW(model.add_clause({{0, 1}}, 0.5), InputError);
  EXPECT_THROW(model.add_clause({{0, 1}}, -INFINITY), InputError);
  EXPECT_THROW(model.add_hidden_variable(2, {0}, std::vector{1, 2}), InputError);
  EXPECT_EQ(model.bytes(), bytes);
  model.add_all_different({0, 1});
  EXPECT_GT(model.bytes(), bytes);
  EXPECT_THAT([&] { model.hide_variables(1); },
              ThrowsMessage<InputError>(HasSubstr("constraint 0 names it")));
}

TEST(SoftClauses, CostOnlyWhereNoLiteralHolds) {
  for (const bool repeats_a_variable : {false, true}) {
    Model model = free_variables(7, 3, {.decimals = 2});
    std::vector<Literal> literals;
    for (const int variable : all_variables(model)) literals.push_back({variable, variable % 3});
    if (repeats_a_variable) literals.push_back({0, 1});
    model.add_clause(literals, 0.07);
    EXPECT_GT(model.hidden_variable_count(), 0);
    model.add_variable(1);
    testing::for_each_assignment({3, 3, 3, 3, 3, 3, 3, 1}, [&](const Assignment& values) {
      const auto holds = [&](Literal one) { return values[one.variable] == one.value; };
      ASSERT_EQ(model.score(values), std::ranges::any_of(literals, holds) ? 0 : -7);
    });
  }
}

TEST(Decompose, KeepsEveryScore) {
  int with_diagrams = 0;
  for (int seed = 0; seed < 240 / testing::kThinning; ++seed) {
    SCOPED_TRACE(seed);
    const Model model = testing::random_weights_under_constraints(seed);
    std::vector<int> sources;
    const Model tables = decompose(model, 1e6, &sources).value_or(Model());
    ASSERT_TRUE(tables.constraints().empty());
    ASSERT_EQ(tables.visible_variable_count(), model.variable_count());
    ASSERT_EQ(std::ssize(sources), tables.factor_count() - model.factor_count());
    Model(tables).hide_variables(model.variable_count());  // throws unless they are functions
    testing::for_each_assignment(model.domain_sizes(), [&](const Assignment& values) {
      ASSERT_EQ(tables.score(values), model.score(values));
    });
    with_diagrams += tables.hidden_variable_count() > 0 ? 1 : 0;

    double entries = 0;
    for (int factor = model.factor_count(); factor < tables.factor_count(); ++factor) {
      entries += 1.0 * tables.potential(factor).size();
    }
    ASSERT_FALSE(decompose(model, entries - 1));
  }
  EXPECT_GT(with_diagrams, 16 / testing::kThinning);
}

TEST(Decompose, SharesDisequalitiesAndKeepsLongSumsNarrow) {
  Model model = free_variables(40, 40);
  model.add_all_different(all_variables(model));
  EXPECT_EQ(decompose(model, 780 * 1600).value_or(Model()).stored_tables().size(), 1);

  model = free_variables(2000, 2);
  std::vector<Literal> literals;
  for (const int variable : all_variables(model)) literals.push_back({variable});
  model.add_at_most_one(literals);
  EXPECT_EQ(std::ranges::max(decompose(model, 2e5).value_or(model).domain_sizes()), 3);
}

TEST(Decompose, GivesUpAtOnceOnWhatIsTooLarge) {
  Model model = free_variables(100'000, 1000);
  model.add_all_different(all_variables(model));
  EXPECT_FALSE(decompose(model, 1e9));

  model = free_variables(60, 2);
  std::vector<Linear::Term> terms;
  std::int64_t total = 0;
  for (std::uint64_t item = 0, bits = 1; item < 60; ++item) {
    bits = bits * 6364136223846793005 + 1;
    terms.push_back({{static_cast<int>(item)}, static_cast<std::int64_t>(bits >> 24)});
    total += terms.back().weight;
  }
  model.add_linear(terms, total / 2);
  EXPECT_FALSE(decompose(model, 1e8));
}

}  // namespace
}  // namespace costshift
