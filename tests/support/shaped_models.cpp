#include "tests/support/shaped_models.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "graph/problem.h"
#include "graph/random.h"

namespace costshift::testing {
namespace {

struct PlainTable {
  std::vector<int> scope;
  std::vector<double> scores;
};

/// Adds variables that each touch earlier ones only, so eliminating the last first is narrow.
class Grower {
 public:
  explicit Grower(std::uint64_t seed)
      : random_(seed),
        entries_(static_cast<Entries>(random_.below(5))),
        zero_share_(chance(0.4) ? 0.12 * random_.fraction() : 0) {}

  void grow(Shape shape) {
    switch (shape) {
      case Shape::kHubs:
        return hubs();
      case Shape::kCopies:
        return k_tree(between(10, 60), between(2, 4), 4, 2, 0.3);
      case Shape::kChain:
        return strip(chance(0.03) ? between(1600, 2000) : between(20, 150), between(1, 4));
      case Shape::kWideScopes:
        return wide_scopes();
      case Shape::kLargeDomains:
        if (chance(0.2)) return k_tree(between(2, 4), 1, 300, 2, 0.1);
        return chance(0.5) ? k_tree(between(3, 8), 2, 28, 2, 0)
                           : k_tree(between(5, 9), 3, 10, 2, 0);
      case Shape::kTwins:
        return twins();
      case Shape::kDense:
        return chance(0.5) ? k_tree(between(12, 40), between(6, 10), 2, 2, 0)
                           : k_tree(between(8, 20), between(4, 5), 4, between(2, 3), 0);
      case Shape::kClauses:
        zero_share_ = 0.03 + 0.08 * random_.fraction();
        return k_tree(between(12, 40), between(5, 9), 2, 3, 0.05);
      case Shape::kPermutation:
        return permutation();
      case Shape::kPacking:
        return packing();
      case Shape::kCut:
        return cut();
    }
  }

  /// Renames the variables at random, so that no code can rely on the order of growth.
  ShapedModel finish() {
    std::vector<int> names(domains_.size());
    std::iota(names.begin(), names.end(), 0);
    shuffle(names);
    std::vector<int> domains(names.size());
    for (std::size_t grown = 0; grown < names.size(); ++grown)
      domains[names[grown]] = domains_[grown];
    ShapedModel shaped{{}, {names.rbegin(), names.rend()}};
    for (const int domain : domains) shaped.model.add_variable(domain);
    const double step =
        entries_ == Entries::kHugeCosts ? std::floor(0x1p50 / 10 / (tables_.size() + 1)) : 1;
    for (PlainTable& table : tables_) {
      for (int& variable : table.scope) variable = names[variable];
      for (double& score : table.scores) {
        if (step > 1) score = score * step - random_.below(3);
      }
      shaped.model.add_scores(table.scope, table.scores);
    }
    if (entries_ >= Entries::kCosts) shaped.model.set_cost_scale({});
    return shaped;
  }

 private:
  enum class Entries { kLogarithms, kMoreLogarithms, kTies, kCosts, kHugeCosts };

  int between(int low, int high) { return low + random_.below(high - low + 1); }
  bool chance(double probability) { return random_.fraction() < probability; }
  void shuffle(std::vector<int>& items) {
    for (std::size_t left = items.size(); left > 1; --left) {
      std::swap(items[left - 1], items[random_.below(left)]);
    }
  }

  double draw() {
    if (entries_ == Entries::kTies) return std::log10(between(1, 4) / 4.0);
    return entries_ >= Entries::kCosts ? -between(0, 9) : 3 * random_.fraction() - 2;
  }

  int add_variable(int domain) {
    domains_.push_back(domain);
    const int variable = static_cast<int>(domains_.size()) - 1;
    if (chance(0.5)) add_table({variable}, 0);
    return variable;
  }

  PlainTable& add_table(std::vector<int> scope, double zero_share) {
    PlainTable table{std::move(scope), {}};
    table.scores.resize(static_cast<std::size_t>(entry_count(table.scope, domains_)));
    for (double& score : table.scores) score = chance(zero_share) ? kImpossible : draw();
    return tables_.emplace_back(std::move(table));
  }

  void connect(std::vector<int> scope) {
    shuffle(scope);
    add_table(std::move(scope), zero_share_);
  }

  /// Makes `copy` a function of `source`.
  void determine(int source, int copy) {
    const int shift = random_.below(domains_[copy]);
    PlainTable& table = add_table({source, copy}, 0);
    for (int entry = 0; entry < table.scores.size(); ++entry) {
      if ((entry / domains_[copy] + shift) % domains_[copy] != entry % domains_[copy]) {
        table.scores[entry] = kImpossible;
      }
    }
  }

  void hubs() {
    zero_share_ /= 8;
    const int domain = between(2, 3);
    std::vector<int> centres{add_variable(domain)};
    for (int left = between(0, 3); left > 0; --left) {
      centres.push_back(add_variable(domain));
      if (chance(0.6)) determine(centres[0], centres.back());
    }
    const int leaves = chance(0.05) ? between(520, 700) : between(55, 140);
    for (int leaf = 0; leaf < leaves; ++leaf) {
      const bool is_copy = chance(0.03);
      const int variable = add_variable(is_copy ? domain : between(2, 3));
      if (is_copy) determine(centres[0], variable);
      for (const int centre : centres) {
        if (centre == centres[0] || chance(0.7)) connect({centre, variable});
      }
      if (leaf > 0 && chance(0.3)) connect({variable - 1, variable, centres.back()});
    }
  }

  void strip(int length, int width) {
    zero_share_ /= 4;
    for (int variable = 0; variable < length; ++variable) {
      add_variable(between(2, 3));
      for (int back = 1; back <= std::min(width, variable); ++back) {
        if (back == 1 || back == width || chance(0.3)) connect({variable - back, variable});
      }
    }
  }

  /// Each variable joins a clique of `width` earlier ones, by tables of this arity.
  void k_tree(int count, int width, int largest_domain, int arity, double share_of_copies) {
    std::vector<std::vector<int>> cliques{{}};
    for (int variable = 0; variable < count; ++variable) {
      add_variable(between(std::max(2, largest_domain / 2), largest_domain));
      const bool branches = variable > width && chance(0.2);
      std::vector<int> clique = branches ? cliques[between(width, variable)] : cliques.back();
      shuffle(clique);
      for (std::size_t at = 0; at < clique.size(); ++at) {
        std::vector<int> scope{variable, clique[at]};
        if (arity > 2 && clique.size() > 1) scope.push_back(clique[(at + 1) % clique.size()]);
        if (chance(0.85)) connect(std::move(scope));
      }
      if (!clique.empty() && chance(share_of_copies)) determine(clique[0], variable);
      if (clique.size() == width) clique.pop_back();
      clique.push_back(variable);
      cliques.push_back(std::move(clique));
    }
  }

  void wide_scopes() {
    std::vector<int> window;
    const int width = between(6, 12);
    for (int left = between(12, 24); left > 0; --left) {
      window.push_back(add_variable(2));
      if (window.size() > width) window.erase(window.begin());
      std::vector<int> scope;
      std::ranges::copy_if(window, std::back_inserter(scope), [&](int) { return chance(0.7); });
      for (int ones = chance(0.1) ? 40 : 0; ones > 0; --ones) scope.push_back(add_variable(1));
      connect(std::move(scope));
    }
  }

  void twins() {
    zero_share_ /= 8;
    const int layer = between(3, 7);
    for (int variable = 0; variable < layer; ++variable) add_variable(2);
    for (int left = between(25, 45); left > 0; --left) {
      const int twin = add_variable(2);
      for (int variable = 0; variable < layer; ++variable) connect({variable, twin});
    }
  }

  void packing() {
    const int width = between(4, 9);
    const double density = 0.3 + 0.6 * random_.fraction();
    for (int variable = 0, count = between(10, 40); variable < count; ++variable) {
      add_table({add_variable(2)}, 0).scores[1] = 0;
      for (int other = std::max(0, variable - width); other < variable; ++other) {
        if (chance(density)) add_table({other, variable}, 0).scores = {0, 0, 0, kImpossible};
      }
    }
  }

  void cut() {
    zero_share_ = 0;
    k_tree(between(10, 30), between(3, 8), 2, between(2, 3), 0);
    for (PlainTable& table : tables_) {
      std::copy_n(table.scores.begin(), table.scores.size() / 2, table.scores.rbegin());
    }
  }

  void permutation() {
    zero_share_ /= 2;
    const int count = between(3, 6);
    const int domain = std::min(6, count + between(-1, 3) / 2);
    for (int variable = 0; variable < count; ++variable) {
      add_variable(domain);
      for (int other = 0; other < variable; ++other) {
        PlainTable& table = add_table({other, variable}, zero_share_);
        for (int value = 0; value < domain; ++value)
          table.scores[value * (domain + 1)] = kImpossible;
      }
    }
  }

  Random random_;
  Entries entries_;
  double zero_share_;
  std::vector<int> domains_;
  std::vector<PlainTable> tables_;
};

using Fold = double (*)(double, double);

double larger(double a, double b) {
  return std::max(a, b);
}

double summed(double a, double b) {
  const auto [low, high] = std::minmax(a, b);
  return low == kImpossible ? high : high + std::log10(1 + std::pow(10, low - high));
}

PlainTable fold_out(int variable, Fold fold, const std::vector<PlainTable>& bucket,
                    const std::vector<int>& domains, Assignment& values) {
  std::set<int> others;
  for (const PlainTable& table : bucket) others.insert(table.scope.begin(), table.scope.end());
  others.erase(variable);
  PlainTable message{{others.begin(), others.end()}, {}};
  message.scores.assign(static_cast<std::size_t>(entry_count(message.scope, domains)), kImpossible);
  for (const int other : others) values[other] = 0;
  for (double& folded : message.scores) {
    for (values[variable] = 0; values[variable] < domains[variable]; ++values[variable]) {
      double sum = 0;
      for (const PlainTable& table : bucket)
        sum += table.scores[entry_offset(table.scope, domains, values)];
      folded = fold(folded, sum);
    }
    for (auto digit = message.scope.rbegin(); digit != message.scope.rend(); ++digit) {
      if (++values[*digit] < domains[*digit]) break;
      values[*digit] = 0;
    }
  }
  return message;
}

double eliminate(const ShapedModel& shaped, const Evidence& evidence, Fold fold) {
  const Model& model = shaped.model;
  const std::vector<int>& domains = model.domain_sizes();
  std::vector<int> places(domains.size());
  for (int place = 0; place < places.size(); ++place) places[shaped.order[place]] = place;
  std::vector<std::vector<PlainTable>> buckets(domains.size() + 1);
  const auto file = [&](PlainTable table) {
    int first = static_cast<int>(domains.size());
    std::erase_if(table.scope, [&](int variable) { return domains[variable] == 1; });
    for (const int variable : table.scope) first = std::min(first, places[variable]);
    buckets[first].push_back(std::move(table));
  };
  for (int index = 0; index < model.factor_count(); ++index) {
    const auto [scope, scores] = model.factor(index);
    file({{scope.begin(), scope.end()}, {scores.begin(), scores.end()}});
  }
  for (const auto& [variable, value] : evidence) {
    PlainTable only{{variable}, std::vector<double>(domains[variable], kImpossible)};
    only.scores[value] = 0;
    file(std::move(only));
  }
  Assignment values(domains.size());
  for (int place = 0; place < places.size(); ++place) {
    file(fold_out(shaped.order[place], fold, buckets[place], domains, values));
  }
  double total = 0;
  for (const PlainTable& constant : buckets.back()) total += constant.scores[0];
  return total;
}

}  // namespace

ShapedModel shaped_model(Shape shape, std::uint64_t seed) {
  Grower grower(seed);
  grower.grow(shape);
  return grower.finish();
}

double exact_optimum(const ShapedModel& shaped, const Evidence& evidence) {
  return eliminate(shaped, evidence, larger);
}

double exact_log10_z(const ShapedModel& shaped, const Evidence& evidence) {
  return eliminate(shaped, evidence, summed);
}

}  // namespace costshift::testing
