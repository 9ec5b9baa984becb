#include "tables/kernels.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <cmath>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <random>
#include <vector>

#include "bench/micro/plain_loops.h"
#include "tables/parallel.h"

namespace costshift {
namespace {

using plain::kImpossible;
using Table = std::vector<double>;

struct Case {
  std::vector<int> domains;
  std::vector<int> scope;
  std::vector<int> sub_scope;

  Projection projection() const { return {scope, sub_scope, domains}; }
  std::size_t size() const { return plain::table_size(scope, domains); }
  std::size_t sub_size() const { return plain::table_size(sub_scope, domains); }
};

std::ostream& operator<<(std::ostream& out, const Case& c) {
  return out << "domains " << testing::PrintToString(c.domains) << " onto "
             << testing::PrintToString(c.sub_scope);
}

Case make_case(const std::vector<int>& domains, const std::vector<int>& sub_scope) {
  Case c{domains, std::vector<int>(domains.size()), sub_scope};
  std::iota(c.scope.begin(), c.scope.end(), 0);
  return c;
}

class Generator {
 public:
  int below(int n) { return static_cast<int>(random_() % n); }

  /// Multiples of 1/64, whose sums are exact in any order. Some tables are mostly impossible.
  Table table(std::size_t size) { return table(size, std::array{0, 10, 90}[below(3)]); }

  Table table(std::size_t size, int percent_impossible) {
    Table entries(size);
    for (double& entry : entries) {
      entry = below(100) < percent_impossible ? kImpossible : (below(4096) - 3000) / 64.0;
    }
    return entries;
  }

  std::vector<int> subset(const std::vector<int>& scope) {
    const int percent = std::array{15, 50, 85}[below(3)];
    std::vector<int> chosen;
    for (const int variable : scope) {
      if (below(100) < percent) chosen.push_back(variable);
    }
    return chosen;
  }

  /// A table of between `least` and 4 * `least` entries.
  Case shape(std::size_t least) {
    const int widest = std::array{2, 3, 3, 7, 7, 81}[below(6)];
    Case c;
    while (c.size() < least) {
      const int room = static_cast<int>(std::min<std::size_t>(widest, 4 * least / c.size()));
      c.domains.push_back(2 + below(room - 1));
      if (below(8) != 0) c.scope.push_back(static_cast<int>(c.domains.size()) - 1);
    }
    c.sub_scope = subset(c.scope);
    return c;
  }

 private:
  std::minstd_rand random_{1};
};

/// Every way to run a pass, axes longer than a block, and random shapes on every path.
std::vector<Case> all_cases() {
  std::vector<Case> cases = {make_case({}, {}),         make_case({5003}, {}),
                             make_case({5003}, {0}),    make_case({3, 2500}, {0}),
                             make_case({3, 2500}, {1}), make_case({2501, 3}, {1}),
                             make_case({2501, 3}, {0})};
  for (const int stride : {1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 17, 31, 33}) {
    for (int extent = 2; extent <= 19; ++extent) {
      for (const int groups : {2, 3, 8, 19}) {
        cases.push_back(stride == 1 ? make_case({groups, extent}, {0})
                                    : make_case({groups, extent, stride}, {0, 2}));
      }
    }
  }
  for (int outer = 30; outer < 70; ++outer) cases.push_back(make_case({outer, 3, 5, 2, 2, 2}, {1}));
  Generator generator;
  for (int i = 0; i < 360; ++i) cases.push_back(generator.shape(std::size_t{1} << (i % 12 + 1)));
  for (int i = 0; i < 3; ++i) cases.push_back(generator.shape(kernels::kParallelSize));
  return cases;
}

/// The exact T ln(sum of exp(x / T)).
Table log_sum_exp(const Case& c, const Table& table, const Table& maxima, double temperature) {
  Table sums(maxima.size());
  plain::for_entries(c.scope, c.sub_scope, c.domains, [&](std::size_t i, std::size_t j) {
    if (table[i] != kImpossible) sums[j] += std::exp((table[i] - maxima[j]) / temperature);
  });
  for (std::size_t j = 0; j < sums.size(); ++j)
    sums[j] = maxima[j] + temperature * std::log(sums[j]);
  return sums;
}

class KernelsOnTarget : public testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }

  Generator generator_;
};

std::vector<std::int64_t> compiled_targets() {
  std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  std::erase_if(targets, [](std::int64_t target) {
    return (target & (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)) != 0;
  });
  return targets;
}

INSTANTIATE_TEST_SUITE_P(All, KernelsOnTarget, testing::ValuesIn(compiled_targets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

TEST_P(KernelsOnTarget, NamesTheTarget) {
  EXPECT_EQ(kernel_target(), hwy::TargetName(GetParam()));
}

// The outputs end in one more entry than the kernel is given, which must survive.
constexpr double kGuard = 12345;

TEST_P(KernelsOnTarget, MaxMarginalMatchesPlainLoop) {
  for (const Case& c : all_cases()) {
    const Projection projection = c.projection();
    ASSERT_EQ(projection.table_size(), c.size());
    ASSERT_EQ(projection.sub_size(), c.sub_size());
    const Table table = generator_.table(c.size());
    Table actual(c.sub_size() + 1, kGuard);
    Table expected = actual;
    max_marginal(projection, table.data(), actual.data());
    plain::max_marginal(c.scope, c.sub_scope, c.domains, table.data(), expected.data());
    ASSERT_EQ(actual, expected) << c;
  }
}

TEST_P(KernelsOnTarget, SoftMarginalIsNearLogSumExp) {
  for (const Case& c : all_cases()) {
    const double temperature = std::array{0.01, 1.0, 8.0}[generator_.below(3)];
    const Table table = generator_.table(c.size());
    Table maxima(c.sub_size());
    plain::max_marginal(c.scope, c.sub_scope, c.domains, table.data(), maxima.data());
    const Table exact = log_sum_exp(c, table, maxima, temperature);
    Table actual(c.sub_size() + 1, kGuard);
    soft_marginal(c.projection(), table.data(), temperature, actual.data());
    ASSERT_EQ(actual.back(), kGuard) << c;
    const double depth = std::log2(static_cast<double>(c.size()) / c.sub_size());
    const double tolerance = temperature * (0.03 * depth + 0.01 * depth * depth);
    for (std::size_t j = 0; j < maxima.size(); ++j) {
      if (maxima[j] == kImpossible) {
        ASSERT_EQ(actual[j], kImpossible) << c;
      } else {
        ASSERT_GE(actual[j], maxima[j]) << c;
        ASSERT_NEAR(actual[j], exact[j], tolerance) << c;
      }
    }
  }
}

TEST_P(KernelsOnTarget, SoftMarginalAtZeroTemperatureIsTheMaximum) {
  for (const std::size_t size : {4, 100, 5000}) {
    const Case c = generator_.shape(size);
    const Table table = generator_.table(c.size());
    Table soft(c.sub_size());
    Table hard(c.sub_size());
    soft_marginal(c.projection(), table.data(), 0, soft.data());
    max_marginal(c.projection(), table.data(), hard.data());
    EXPECT_EQ(soft, hard) << c;
  }
}

TEST_P(KernelsOnTarget, AddMatchesPlainLoop) {
  for (const Case& c : all_cases()) {
    const Table addend = generator_.table(c.sub_size(), 10);
    Table actual = generator_.table(c.size() + 1, 10);
    actual.back() = kGuard;
    Table expected = actual;
    add(c.projection(), actual.data(), addend.data());
    plain::add(c.scope, c.sub_scope, c.domains, expected.data(), addend.data());
    ASSERT_EQ(actual, expected) << c;
  }
}

TEST_P(KernelsOnTarget, CombineMatchesPlainLoop) {
  for (Case c : all_cases()) {
    const int kind = generator_.below(4);
    if (kind <= 1) c.sub_scope = c.scope;
    if (kind == 1 && !c.scope.empty()) c.sub_scope.pop_back();
    const int count = c.size() < 5000 && generator_.below(50) == 0 ? 100 : generator_.below(8);
    std::vector<std::vector<int>> scopes(count);
    std::vector<Table> tables(count);
    std::vector<Operand> operands;
    for (int i = 0; i < count; ++i) {
      scopes[i] = generator_.subset(c.scope);
      tables[i] = generator_.table(plain::table_size(scopes[i], c.domains), i < 3 ? 10 : 0);
      operands.push_back({scopes[i], tables[i].data()});
    }
    Table actual(c.sub_size() + 1, kGuard);
    Table expected = actual;
    combine(operands, c.scope, c.sub_scope, c.domains, actual.data());
    plain::combine(operands, c.scope, c.sub_scope, c.domains, expected.data());
    ASSERT_EQ(actual, expected) << c;
  }
}

TEST_P(KernelsOnTarget, PowerSumIsLogSumExp) {
  for (const Case& c : all_cases()) {
    const double weight = std::array{1.0, 0.01, 30.0}[generator_.below(3)];
    const std::vector<int> part = generator_.subset(c.scope);
    Table table = generator_.table(c.size());
    const Table addend = generator_.table(plain::table_size(part, c.domains), 5);
    const Operand operands[] = {{c.scope, table.data()}, {part, addend.data()}};
    Table actual(c.sub_size() + 1, kGuard);
    power_sum(operands, c.scope, c.sub_scope, c.domains, weight, actual.data());
    ASSERT_EQ(actual.back(), kGuard) << c;

    plain::add(c.scope, part, c.domains, table.data(), addend.data());
    Table maxima(c.sub_size());
    plain::max_marginal(c.scope, c.sub_scope, c.domains, table.data(), maxima.data());
    const Table expected = log_sum_exp(c, table, maxima, weight / std::log(10));
    for (std::size_t i = 0; i < expected.size(); ++i) {
      ASSERT_TRUE(actual[i] == expected[i] || std::abs(actual[i] - expected[i]) < 1e-11)
          << c << ": " << actual[i] << " for " << expected[i];
    }
  }
}

TEST_P(KernelsOnTarget, MaxEntryFindsTheMaximumAnywhere) {
  EXPECT_EQ(max_entry({}), kImpossible);
  for (std::size_t size = 1; size < 80; ++size) {
    ASSERT_EQ(max_entry(Table(size, kImpossible)), kImpossible);
    for (std::size_t at = 0; at < size; ++at) {
      Table table(size, -5);
      table[at] = -3;
      ASSERT_EQ(max_entry(table), -3) << at << " of " << size;
    }
  }
  Table large = generator_.table(kernels::kParallelSize + 3);
  EXPECT_EQ(max_entry(large), plain::max_entry(large));
  large.back() = 100;
  EXPECT_EQ(max_entry(large), 100);
}

TEST_P(KernelsOnTarget, ToShiftsMatchesPlainLoop) {
  for (const ShiftRule rule : {ShiftRule{0.5, 0.5, 0}, {1, 0, 0.25}, {0, 0.75, 0.125}, {0, 0, 1}}) {
    for (const std::size_t n : {0, 1, 2, 3, 7, 8, 9, 31, 100, int{kernels::kParallelSize} + 5}) {
      Table a = generator_.table(n + 1, 10);
      Table b = generator_.table(n + 1, 10);
      Table expected_a = a;
      Table expected_b = b;
      to_shifts(a.data(), b.data(), n, rule);
      plain::to_shifts(expected_a.data(), expected_b.data(), n, rule);
      ASSERT_EQ(a, expected_a);
      ASSERT_EQ(b, expected_b);
    }
  }
}

TEST(Kernels, RoundsToTheNearestMultipleOfTheQuantum) {
  EXPECT_EQ(round_to_quantum(1.3, 0.25), 1.25);
  EXPECT_EQ(round_to_quantum(-1.4, 0.25), -1.5);
  EXPECT_EQ(round_to_quantum(1.3, 0), 1.3);
  EXPECT_EQ(round_to_quantum(kImpossible, 0.25), kImpossible);
}

/// The results of all kernels that take a shape, one after the other.
Table run_all(const Case& c, Table table, int threads) {
  const std::size_t n = c.sub_size();
  Table results(3 * n);
  tbb::task_arena(threads).execute([&] {
    max_marginal(c.projection(), table.data(), results.data());
    soft_marginal(c.projection(), table.data(), 3.0, &results[n]);
    const Operand operands[] = {
        {c.sub_scope, &results[n]}, {c.scope, table.data()}, {c.scope, table.data()}};
    combine(operands, c.scope, c.sub_scope, c.domains, &results[2 * n]);
    add(c.projection(), table.data(), &results[n]);
  });
  results.insert(results.end(), table.begin(), table.end());
  return results;
}

TEST(Kernels, GiveTheSameBitsAtAnyThreadCount) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 8);
  Generator generator;
  std::vector<Case> cases = {make_case({67, 71, 73}, {}), make_case({67, 71, 73}, {2}),
                             make_case({3, 100003}, {0})};
  for (int i = 0; i < 6; ++i) cases.push_back(generator.shape(2 * kernels::kParallelSize));
  for (const Case& c : cases) {
    const Table table = generator.table(c.size());
    const Table serial = run_all(c, table, 1);
    Table maxima(c.sub_size());
    plain::max_marginal(c.scope, c.sub_scope, c.domains, table.data(), maxima.data());
    EXPECT_TRUE(std::equal(maxima.begin(), maxima.end(), serial.begin())) << c;
    for (const int threads : {2, 8}) {
      const Table parallel = run_all(c, table, threads);
      EXPECT_EQ(std::memcmp(parallel.data(), serial.data(), serial.size() * sizeof(double)), 0)
          << c;
    }
  }
}

TEST(Kernels, StopEndsWorkThatWouldTakeHours) {
  const Case c = make_case(std::vector<int>(48, 2), {});
  Stop stop;
  stop.request();
  double out = kGuard;
  combine({}, c.scope, c.sub_scope, c.domains, &out, &stop);
  EXPECT_EQ(out, kGuard);
}

}  // namespace
}  // namespace costshift
