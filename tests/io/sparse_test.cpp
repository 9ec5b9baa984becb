// Tables that a file lists by a default and some tuples.
#include <fmt/ranges.h>

#include <map>
#include <random>

#include "tests/io/fixtures.h"

namespace costshift {
namespace {

using ::testing::HasSubstr;

/// One function over all variables, and the same once more as a shared table.
struct Listing {
  Listing(int arity, int tuple_count, int seed) : random(seed), default_cost(seed % 3 * 50) {
    for (int variable = 0; variable < arity; ++variable) {
      domains.push_back(variable % 7 == 6 ? 1 : 2 + static_cast<int>(random() % 3));
    }
    while (costs.size() < tuple_count) {
      Assignment tuple =
          costs.empty() || random() % 2 == 0 ? any_tuple() : near(costs.begin()->first);
      costs.emplace(std::move(tuple), random() % (seed % 2 == 0 ? 2 : 120));
    }
  }

  Assignment any_tuple() {
    Assignment tuple = domains;
    for (int& value : tuple) value = static_cast<int>(random() % value);
    return tuple;
  }

  Assignment near(Assignment tuple) {
    const std::size_t variable = random() % tuple.size();
    tuple[variable] = static_cast<int>(random() % domains[variable]);
    return tuple;
  }

  std::string text() const {
    std::string scope;
    for (int variable = 0; variable < domains.size(); ++variable)
      scope += fmt::format(" {}", variable);
    std::string text = fmt::format("sparse {0} 4 2 100\n{1}\n-{0}{2} {3} {4}\n", domains.size(),
                                   fmt::join(domains, " "), scope, default_cost, costs.size());
    for (const auto& [tuple, cost] : costs)
      text += fmt::format("{} {}\n", fmt::join(tuple, " "), cost);
    return text + fmt::format("{}{} {} -1\n", domains.size(), scope, default_cost);
  }

  void expect_scores_of(const Model& model) {
    const auto expect = [&](const Assignment& tuple) {
      const int cost = costs.contains(tuple) ? costs.at(tuple) : default_cost;
      EXPECT_EQ(model.score(tuple), cost >= 100 ? kImpossible : -2.0 * cost);
    };
    for (const auto& [tuple, cost] : costs) {
      expect(tuple);
      expect(near(tuple));
      expect(any_tuple());
    }
  }

  std::mt19937 random;
  int default_cost;
  std::vector<int> domains;
  std::map<Assignment, int> costs;
};

Model read_within(const std::string& text, std::size_t bytes) {
  return parse_model(text, Format::kWcsp, "sparse", {.memory_limit = bytes});
}

TEST(SparseTables, OfAnyArityScoreAsListed) {
  for (int seed = 0; seed < 12; ++seed) {
    Listing listing(40 + seed, 30, seed);
    const Model model = read_within(listing.text(), 16 << 20);
    EXPECT_GT(model.hidden_variable_count(), 0);
    listing.expect_scores_of(model);
  }
}

TEST(SparseTables, AreExpandedOnlyWhereTheSolverCouldHoldThat) {
  for (int seed = 0; seed < 6; ++seed) {
    Listing listing(13, 20, seed);
    const Model dense = parse_model(listing.text(), Format::kWcsp);
    EXPECT_EQ(dense.hidden_variable_count(), 0);
    EXPECT_EQ(dense.factor(0).scores.data(), dense.factor(1).scores.data());
    listing.expect_scores_of(dense);
    const Model chained = read_within(listing.text(), 8 * dense.factor(0).scores.size_bytes());
    EXPECT_GT(chained.hidden_variable_count(), 0);
    listing.expect_scores_of(chained);
  }
}

TEST(SparseTables, RefuseTwoCostsForOneTuple) {
  const Listing listing(40, 1, 1);
  const std::string tuple = fmt::format("{}", fmt::join(listing.costs.begin()->first, " "));
  const std::string text =
      testing::replaced(listing.text(), " 50 1\n", fmt::format(" 50 2\n{} 121\n", tuple));
  EXPECT_THAT(testing::message_of([&] { parse_model(text, Format::kWcsp); }),
              HasSubstr("a second, different cost for a tuple"));
}

}  // namespace
}  // namespace costshift
