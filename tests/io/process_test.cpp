// The library as a guest in someone else's process.

#include "costshift/solve.h"
#include "tests/io/fixtures.h"

namespace costshift::testing {
namespace {

TEST(Library, SolvesOneFileAfterAnotherAndPrintsNothing) {
  const Assignment best_weights{1, 0};
  const Assignment best_costs{2};
  ::testing::internal::CaptureStdout();
  ::testing::internal::CaptureStderr();
  std::vector<Assignment> answers;
  for (int round = 0; round < 2; ++round) {
    answers.emplace_back(solve(parse_model("MARKOV 2 2 2 1 2 0 1 4 1 5 7 2", Format::kUai))
                             .solutions.at(0)
                             .assignment);
    EXPECT_THROW(parse_model("MARKOV 2 2", Format::kUai), InputError);
    answers.emplace_back(
        solve(parse_model("n 1 3 1 9 3 1 0 5 1 2 1", Format::kWcsp)).solutions.at(0).assignment);
  }
  const std::string errors = ::testing::internal::GetCapturedStderr();
  EXPECT_EQ(::testing::internal::GetCapturedStdout() + errors, "");
  EXPECT_THAT(answers, ::testing::ElementsAre(best_weights, best_costs, best_weights, best_costs));
}

}  // namespace
}  // namespace costshift::testing
