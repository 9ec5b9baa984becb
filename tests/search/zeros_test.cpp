#include "search/sat/zeros.h"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

namespace costshift {
namespace {

const Stop kNever;

/// Forbids that two variables, which have `domain` values each, both take `value`.
void forbid_both(Zeros& zeros, int first, int second, int domain, int value) {
  const std::vector<int> scope = {first, second};
  std::vector<double> scores(static_cast<std::size_t>(domain) * domain, 0);
  scores[value * domain + value] = kImpossible;
  zeros.add({scope, scores});
}

TEST(Zeros, GivesThePreferredAssignmentIfThatIsPossible) {
  constexpr int kCount = 12;
  for (const int domain : {2, 3, 10}) {
    Zeros zeros(std::vector<int>(kCount, domain));
    Assignment preferred(kCount);
    for (int variable = 0; variable < kCount; ++variable) {
      if (variable > 0) forbid_both(zeros, variable - 1, variable, domain, 1);
      preferred[variable] = variable % domain;
    }
    zeros.prefer(preferred);
    ASSERT_EQ(zeros.solve({}, INFINITY, kNever), Zeros::Answer::kPossible);
    EXPECT_EQ(zeros.assignment(), preferred) << domain;
  }
}

TEST(Zeros, TakesNewVariablesAfterALongSearch) {
  // Nine pigeons do not fit eight holes, but all but one of them do.
  constexpr int kPigeons = 9;
  constexpr int kHoles = 8;
  std::vector<int> domains(kPigeons, kHoles + 1);
  domains.insert(domains.end(), {2, 2});
  Zeros zeros(domains);
  for (int pigeon = 0; pigeon < kPigeons; ++pigeon) {
    for (int other = 0; other < pigeon; ++other) {
      for (int hole = 0; hole < kHoles; ++hole) forbid_both(zeros, other, pigeon, kHoles + 1, hole);
    }
    const std::vector<int> scope = {pigeon, kPigeons};
    std::vector<double> scores(std::size_t{2} * (kHoles + 1), 0);
    scores.back() = kImpossible;
    zeros.add({scope, scores});
  }
  ASSERT_EQ(zeros.solve({{kPigeons, 1}}, INFINITY, kNever), Zeros::Answer::kRefuted);

  forbid_both(zeros, kPigeons, kPigeons + 1, 2, 0);
  ASSERT_EQ(zeros.solve({}, INFINITY, kNever), Zeros::Answer::kPossible);
  EXPECT_EQ(zeros.assignment()[kPigeons], 0);
  EXPECT_EQ(zeros.assignment()[kPigeons + 1], 1);
}

}  // namespace
}  // namespace costshift
