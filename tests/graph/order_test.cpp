#include <gtest/gtest.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <set>

#include "graph/order/heuristics.h"
#include "graph/order/order_search.h"
#include "graph/order/refine.h"
#include "graph/order/two_way.h"

namespace costshift {
namespace {

const Stop kNever;

/// Ordering reads only scopes, so these tables have no scores.
void join(Problem& problem, const std::set<int>& scope) {
  problem.tables.push_back({Scope(scope.begin(), scope.end()), {}});
}

Problem binary_variables(int count) {
  Problem problem;
  problem.domains.assign(count, 2);
  return problem;
}

Problem random_problem(int variables, int tables, std::uint64_t seed) {
  Random random(seed);
  Problem problem;
  for (int i = 0; i < variables; ++i) problem.domains.push_back(2 + random.below(4));
  for (int i = 0; i < tables; ++i) {
    std::set<int> scope;
    for (int draws = 1 + random.below(3); draws > 0; --draws) scope.insert(random.below(variables));
    join(problem, scope);
  }
  return problem;
}

Problem grid(int rows, int columns) {
  Problem problem = binary_variables(rows * columns);
  for (int cell = 0; cell < rows * columns; ++cell) {
    if (cell % columns > 0) join(problem, {cell - 1, cell});
    if (cell >= columns) join(problem, {cell - columns, cell});
  }
  return problem;
}

std::vector<int> all_variables(const Problem& problem) {
  std::vector<int> variables(problem.variable_count());
  std::iota(variables.begin(), variables.end(), 0);
  return variables;
}

bool is_order_of(const Problem& problem, std::vector<int> variables) {
  std::sort(variables.begin(), variables.end());
  return variables == all_variables(problem);
}

/// Elimination by the book. `on_step` sees the graph before each variable goes.
using Neighbours = std::vector<std::set<int>>;
template <class OnStep>
void eliminate_naively(const Problem& problem, const std::vector<int>& variables, OnStep on_step) {
  Neighbours graph(problem.variable_count());
  const auto add_clique = [&](const auto& clique) {
    for (const int a : clique) {
      graph[a].insert(clique.begin(), clique.end());
      graph[a].erase(a);
    }
  };
  for (const Table& table : problem.tables) add_clique(table.scope);
  for (const int variable : variables) {
    on_step(graph, variable);
    add_clique(graph[variable]);
    for (const int other : graph[variable]) graph[other].erase(variable);
  }
}

void expect_true_measures(const Problem& problem, const Order& order) {
  ASSERT_TRUE(is_order_of(problem, order.variables));
  int width = 0;
  double entries = 0;
  std::vector<int> levels(problem.variable_count(), 1);
  eliminate_naively(problem, order.variables, [&](const Neighbours& graph, int variable) {
    width = std::max<int>(width, graph[variable].size());
    double size = problem.domains[variable];
    for (const int other : graph[variable]) {
      size *= problem.domains[other];
      levels[other] = std::max(levels[other], levels[variable] + 1);
    }
    entries += size;
  });
  EXPECT_EQ(order.width, width);
  EXPECT_NEAR(order.log2_entries, std::log2(entries), 1e-7);
  EXPECT_EQ(order.height, *std::max_element(levels.begin(), levels.end()));
}

TEST(Order, MeasuresAgreeWithNaiveElimination) {
  for (int seed = 0; seed < 200; ++seed) {
    const Problem problem = random_problem(1 + seed % 40, seed % 70, seed);
    std::vector<int> variables = all_variables(problem);
    Random random(seed, 1);
    for (int i = 1; i < variables.size(); ++i)
      std::swap(variables[i], variables[random.below(i + 1)]);
    expect_true_measures(problem, evaluate_order(problem, variables));
    expect_true_measures(problem, search_order(problem, {1 + seed % 12, 1, seed % 2 == 0}, kNever));
  }
}

TEST(Order, NoVariablesGiveAnEmptyOrder) {
  const Order order = search_order({}, {}, kNever);
  EXPECT_TRUE(order.variables.empty());
  EXPECT_EQ(order.width, 0);
  EXPECT_EQ(order.height, 0);
}

TEST(Order, MinFillAlwaysTakesALeastFill) {
  for (int seed = 0; seed < 10; ++seed) {
    const Problem problem = random_problem(70, 110, seed);
    Random random(seed);
    TrialRoom room;
    const std::vector<int> order =
        min_fill_order(primal_graph(problem), {.weighted = false}, 1000, room, random, kNever)
            .value();
    std::set<int> left(order.begin(), order.end());
    eliminate_naively(problem, order, [&](const Neighbours& graph, int chosen) {
      const auto fill = [&](int variable) {
        int missing = 0;
        for (const int a : graph[variable]) {
          for (const int b : graph[variable]) missing += a < b && !graph[a].contains(b);
        }
        return missing;
      };
      left.erase(chosen);
      for (const int other : left) ASSERT_LE(fill(chosen), fill(other));
    });
  }
}

TEST(Order, RefiningNeverCostsMoreAndMendsABadOrder) {
  for (int seed = 0; seed < 20; ++seed) {
    const Problem problem = random_problem(80, 100, seed);
    const PrimalGraph graph = primal_graph(problem);
    Random random(seed);
    const Order first = evaluate_order(problem, all_variables(problem));
    Order last = first;
    for (int round = 0; round < 5; ++round) {
      const std::vector<int> refined = refine_order(graph, last.variables, 20000, random, kNever);
      ASSERT_TRUE(is_order_of(problem, refined));
      const Order next = evaluate_order(problem, refined);
      EXPECT_LE(next.log2_entries, last.log2_entries + 1e-7);
      last = next;
    }
    EXPECT_LT(last.width, first.width);
  }
}

TEST(Order, BreadthFirstOrdersFindTheWidthOfAGridAndMinFillIsShallower) {
  const Problem problem = grid(30, 30);
  const Order swept = search_order(problem, {}, kNever);
  const Order filled = search_order(problem, {.breadth_first = false}, kNever);
  EXPECT_LE(swept.width, 31);  // reducing the corners may add one
  EXPECT_GT(filled.width, 35);
  EXPECT_LT(filled.height, swept.height);
}

TEST(Order, IsTheSameAtAnyThreadCount) {
  const Problem problem = random_problem(120, 200, 1);
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 8);
  const auto search = [&] { return search_order(problem, {.trials = 400}, kNever).variables; };
  EXPECT_EQ(tbb::task_arena(1).execute(search), tbb::task_arena(8).execute(search));
}

/// Each leaf is joined to a few of the hubs, which its elimination joins to each other.
Problem leaves_on_hubs(int leaves, int hubs, int degree) {
  Random random(1);
  Problem problem = binary_variables(hubs + leaves);
  for (int leaf = hubs; leaf < hubs + leaves; ++leaf) {
    for (int edge = 0; edge < degree; ++edge) join(problem, {random.below(hubs), leaf});
  }
  return problem;
}

TEST(Order, IsTheSameWhenFewerTrialsFitAtOnce) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 8);
  // The grid's orders are refined. On the hubs, fill outgrows a trial's first share of the room.
  for (const Problem& problem : {grid(45, 45), leaves_on_hubs(2500, 900, 10)}) {
    const auto search = [&](double room) {
      return tbb::task_arena(8).execute(
          [&] { return search_order(problem, {.trials = 6, .room = room}, kNever).variables; });
    };
    EXPECT_EQ(search(20 << 20), search(INFINITY));
  }
}

TEST(Order, MinFillThatOutgrowsItsRoomGivesUpOrGoesOnByMinimumDegree) {
  const Problem problem = leaves_on_hubs(2500, 900, 10);
  const PrimalGraph graph = primal_graph(problem);
  for (const bool gives_up : {true, false}) {
    Random random(1);
    TrialRoom room{.bytes = 0, .gives_up = gives_up};
    const auto order = min_fill_order(graph, {}, INFINITY, room, random, kNever);
    EXPECT_TRUE(room.is_outgrown);
    EXPECT_TRUE(gives_up ? !order : is_order_of(problem, order.value()));
  }
  EXPECT_TRUE(is_order_of(problem, search_order(problem, {.room = 0}, kNever).variables));
}

TEST(Order, CountsTheEdgesOfTheInducedGraph) {
  Problem cycle = binary_variables(6);
  for (int vertex = 0; vertex < 6; ++vertex) join(cycle, {vertex, (vertex + 1) % 6});
  EXPECT_EQ(evaluate_order(cycle, all_variables(cycle)).induced_edges, 6 + 3);
}

TEST(Order, LongChainsAndLargeStarsHaveWidthOne) {
  constexpr int kCount = 100'000;
  Problem star = binary_variables(kCount);
  for (int leaf = 1; leaf < kCount; ++leaf) join(star, {0, leaf});
  EXPECT_EQ(search_order(star, {}, kNever).width, 1);
  EXPECT_EQ(search_order(grid(kCount, 1), {}, kNever).width, 1);
}

TEST(Order, HubsOverAStripAddOnlyThemselves) {
  Problem problem = grid(1000, 3);
  for (int hub = 3000; hub < 3003; ++hub) {
    problem.domains.push_back(2);
    for (int cell = 0; cell < 3000; ++cell) join(problem, {cell, hub});
  }
  const Order order = search_order(problem, {.trials = 6, .breadth_first = false}, kNever);
  expect_true_measures(problem, order);
  EXPECT_EQ(order.width, 6);
}

TEST(Order, MinDegreeIsExactOnTreesAndFairOnGrids) {
  const auto width = [](const Problem& problem) {
    const std::vector<int> order = min_degree_order(primal_graph(problem), kNever);
    EXPECT_TRUE(is_order_of(problem, order));
    return evaluate_order(problem, order).width;
  };
  Problem tree = binary_variables(500);
  for (int child = 1; child < 500; ++child) join(tree, {child / 3, child});
  EXPECT_EQ(width(tree), 1);
  EXPECT_LT(width(grid(20, 20)), 40);
}

TEST(Order, HopelessWidthStillBeatsNoOrdering) {
  const Problem problem = random_problem(3000, 9000, 1);
  const Order order = search_order(problem, {.breadth_first = false}, kNever);
  EXPECT_TRUE(is_order_of(problem, order.variables));
  EXPECT_LT(order.width, 0.7 * evaluate_order(problem, all_variables(problem)).width);
}

TEST(Order, ATwoWayOrderIsNeverWider) {
  int lowered = 0;
  for (int seed = 0; seed < 300; ++seed) {
    const Problem problem = random_problem(seed % 40, seed % 40 * (1 + seed % 3) / 2, seed);
    const Order given = seed % 2 == 0 ? evaluate_order(problem, all_variables(problem))
                                      : search_order(problem, {.min_fill = false}, kNever);
    const Order order = two_way_order(problem, given.variables);
    ASSERT_TRUE(is_order_of(problem, order.variables));
    ASSERT_LE(order.width, given.width);
    lowered += order.height < given.height ? 1 : 0;
  }
  EXPECT_GT(lowered, 10);
}

TEST(Order, ATwoWayOrderHalvesTheHeightOfAStrip) {
  for (const Problem& problem : {grid(200, 6), grid(6, 200)}) {
    const Order order = two_way_order(problem, kNever);
    expect_true_measures(problem, order);
    EXPECT_EQ(order.width, 6);
    EXPECT_LE(order.height, 610);
  }
}

TEST(Order, AStopStillGivesAnOrder) {
  const Problem problem = grid(8, 8);
  Stop stop;
  stop.request();
  expect_true_measures(problem, search_order(problem, {std::numeric_limits<int>::max()}, stop));
  const PrimalGraph graph = primal_graph(problem);
  Random random(1);
  TrialRoom room;
  EXPECT_TRUE(is_order_of(problem, min_fill_order(graph, {}, 1000, room, random, stop).value()));
  EXPECT_TRUE(is_order_of(problem, breadth_first_order(graph, random, stop)));
}

}  // namespace
}  // namespace costshift
