#include "bench/driver/generators.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <set>

#include "costshift/config.h"
#include "costshift/errors.h"

namespace costshift::bench {

/// A model in the making, with its random numbers. The standard fixes the output of the engine but
/// not of its distributions, so these are our own.
class ModelBuilder {
 public:
  ModelBuilder(std::uint64_t seed, std::size_t bytes) : engine_(seed), budget_(bytes) {}

  double unit() { return static_cast<double>(engine_() >> 11) * 0x1p-53; }
  double within(double magnitude) { return (2 * unit() - 1) * magnitude; }
  bool chance(double probability) { return unit() < probability; }
  int below(int count) { return static_cast<int>(engine_() % count); }

  int add_variable(int domain_size) { return model_.add_variable(domain_size); }

  /// Adds a table whose scores are `entry(0)`, `entry(1)`, and so on.
  template <typename Entry>
  void add_table(std::vector<int> scope, Entry entry) {
    std::size_t size = 1;
    for (const int variable : scope) size *= model_.domain_sizes()[variable];
    used_ += size * sizeof(double) + kTableOverhead;
    if (used_ > budget_) {
      throw MemoryLimitError("the generated model exceeds the memory limit of " +
                             format_size(budget_));
    }
    std::vector<double> scores(size);
    for (std::size_t index = 0; index < size; ++index) scores[index] = entry(index);
    model_.add_scores(std::move(scope), std::move(scores));
  }

  void add_random_table(std::vector<int> scope, double magnitude) {
    add_table(std::move(scope), [&](int) { return within(magnitude); });
  }

  Model finish() { return std::move(model_); }

 private:
  static constexpr std::size_t kTableOverhead = 100;

  std::mt19937_64 engine_;
  Model model_;
  std::size_t budget_;
  std::size_t used_ = 0;
};

namespace {

int whole(const Arguments& arguments, const std::string& name) {
  return static_cast<int>(arguments.at(name));
}

/// The neighbours above and to the left of a cell, in a grid numbered by rows.
std::vector<int> earlier_neighbours(int cell, int columns) {
  std::vector<int> neighbours;
  if (cell >= columns) neighbours.push_back(cell - columns);
  if (cell % columns != 0) neighbours.push_back(cell - 1);
  return neighbours;
}

void add_spins(int count, int columns, const Arguments& arguments, ModelBuilder& builder) {
  for (int spin = 0; spin < count; ++spin) {
    builder.add_variable(2);
    const double field = builder.within(arguments.at("field"));
    builder.add_table({spin}, [&](int value) { return value == 0 ? field : -field; });
    for (const int other : earlier_neighbours(spin, columns)) {
      const double bond = builder.within(arguments.at("coupling"));
      builder.add_table({other, spin}, [&](int pair) { return pair % 3 == 0 ? bond : -bond; });
    }
  }
}

void build_spin_glass(const Arguments& arguments, ModelBuilder& builder) {
  const int columns = whole(arguments, "columns");
  add_spins(whole(arguments, "rows") * columns, columns, arguments, builder);
}

void build_strip(const Arguments& arguments, ModelBuilder& builder) {
  add_spins(whole(arguments, "variables"), whole(arguments, "width"), arguments, builder);
}

void build_bayes_grid(const Arguments& arguments, ModelBuilder& builder) {
  const int columns = whole(arguments, "columns");
  for (int cell = 0; cell < whole(arguments, "rows") * columns; ++cell) {
    std::vector<int> scope = earlier_neighbours(cell, columns);
    scope.push_back(builder.add_variable(2));
    const bool deterministic = builder.chance(arguments.at("determinism"));
    double first = 0;
    builder.add_table(scope, [&](int index) {
      if (index % 2 == 1) return std::log10(1 - first);
      first = deterministic ? builder.below(2) : builder.unit();
      return std::log10(first);
    });
  }
}

/// One copy of a gene in one person: its variable, and its value in the simulated family.
struct Allele {
  int variable = 0;
  int truth = 0;
};
using Genotype = std::array<Allele, 2>;

/// Passes on one of a parent's alleles. `selector` says which, and rarely changes between loci.
Allele inherit(const Genotype& parent, int alleles, std::optional<Allele>& selector,
               ModelBuilder& builder) {
  constexpr double kRecombination = 0.1;
  const std::optional<Allele> previous = selector;
  const int variable = builder.add_variable(2);
  if (previous) {
    selector = {variable, previous->truth ^ static_cast<int>(builder.chance(kRecombination))};
    builder.add_table({previous->variable, variable}, [&](int pair) {
      return std::log10(pair % 3 == 0 ? 1 - kRecombination : kRecombination);
    });
  } else {
    selector = {variable, builder.below(2)};
  }
  const Allele child = {builder.add_variable(alleles), parent[selector->truth].truth};
  builder.add_table({variable, parent[0].variable, parent[1].variable, child.variable},
                    [&](int index) {
                      const int pair = index / alleles % (alleles * alleles);
                      const bool second = index >= alleles * alleles * alleles;
                      const int passed = second ? pair % alleles : pair / alleles;
                      return index % alleles == passed ? 0 : kImpossible;
                    });
  return child;
}

/// A laboratory sees a person's two alleles, but not which parent gave which.
void observe(const Genotype& genotype, int alleles, ModelBuilder& builder) {
  const int first = genotype[0].truth;
  const int second = genotype[1].truth;
  builder.add_table({genotype[0].variable, genotype[1].variable}, [&](int pair) {
    return pair == first * alleles + second || pair == second * alleles + first ? 0 : kImpossible;
  });
}

/// Genetic linkage. The observations come from a simulated family, so the model is feasible.
void build_pedigree(const Arguments& arguments, ModelBuilder& builder) {
  const int people = whole(arguments, "people");
  const int founders = std::max(2, people / 4);
  std::vector<std::array<int, 2>> parents(people);
  for (int person = founders; person < people; ++person) {
    const int mother = builder.below(person);
    parents[person] = {mother, (mother + 1 + builder.below(person - 1)) % person};
  }
  std::vector<std::array<std::optional<Allele>, 2>> selectors(people);
  for (int locus = 0; locus < whole(arguments, "loci"); ++locus) {
    const int alleles = 2 + builder.below(whole(arguments, "max_domain") - 1);
    std::vector<double> frequencies(alleles);
    for (double& frequency : frequencies) frequency = -0.2 - builder.unit();
    std::vector<Genotype> genotypes(people);
    for (int person = 0; person < people; ++person) {
      for (const int side : {0, 1}) {
        Allele& allele = genotypes[person][side];
        if (person < founders) {
          allele = {builder.add_variable(alleles), builder.below(alleles)};
          builder.add_table({allele.variable}, [&](int value) { return frequencies[value]; });
        } else {
          const Genotype& parent = genotypes[parents[person][side]];
          allele = inherit(parent, alleles, selectors[person][side], builder);
        }
      }
      if (builder.chance(arguments.at("observed"))) observe(genotypes[person], alleles, builder);
    }
  }
}

/// Side-chain packing: few large domains, and contacts that are mostly mild but sometimes clash.
void build_protein(const Arguments& arguments, ModelBuilder& builder) {
  constexpr int kReach = 20;
  constexpr double kClashes = 0.1;
  for (int residue = 0; residue < whole(arguments, "variables"); ++residue) {
    const double draw = builder.unit();
    const double extra = draw * draw * draw * (whole(arguments, "max_domain") - 1);
    builder.add_random_table({builder.add_variable(2 + static_cast<int>(extra))}, 1);
    std::set<int> contacts;
    for (int contact = 0; residue > 0 && contact < whole(arguments, "contacts"); ++contact) {
      contacts.insert(residue - 1 - builder.below(std::min(residue, kReach)));
    }
    for (const int other : contacts) {
      builder.add_table({other, residue}, [&](int) {
        return builder.chance(kClashes) ? -10 * builder.unit() : builder.within(0.2);
      });
    }
  }
}

void add_tree(const Arguments& arguments, bool star, ModelBuilder& builder) {
  for (int variable = 0; variable < whole(arguments, "variables"); ++variable) {
    builder.add_variable(whole(arguments, "domain"));
    if (variable > 0) builder.add_random_table({star ? 0 : variable - 1, variable}, 1);
  }
}

void build_chain(const Arguments& arguments, ModelBuilder& builder) {
  add_tree(arguments, false, builder);
}

void build_star(const Arguments& arguments, ModelBuilder& builder) {
  add_tree(arguments, true, builder);
}

std::vector<Generator> list_generators() {
  const Parameter rows = {"rows", 20, 1, 1e4};
  const Parameter columns = {"columns", 20, 1, 1e4};
  const Parameter coupling = {"coupling", 1, 0, 1e3, false};
  const Parameter field = {"field", 0.1, 0, 1e3, false};
  const Parameter variables = {"variables", 1000, 1, 1e8};
  const Parameter domain = {"domain", 4, 1, 1e3};
  return {
      {"spin_glass", {rows, columns, coupling, field}, build_spin_glass},
      {"strip", {variables, {"width", 10, 1, 1e4}, coupling, field}, build_strip},
      {"bayes_grid", {rows, columns, {"determinism", 0.5, 0, 1, false}}, build_bayes_grid},
      {"pedigree",
       {{"people", 30, 2, 1e4},
        {"loci", 8, 1, 1e3},
        {"max_domain", 4, 2, 20},
        {"observed", 0.6, 0, 1, false}},
       build_pedigree},
      {"protein",
       {{"variables", 100, 1, 1e6}, {"max_domain", 81, 2, 1e3}, {"contacts", 4, 0, 20}},
       build_protein},
      {"chain", {variables, domain}, build_chain},
      {"star", {variables, domain}, build_star},
  };
}

}  // namespace

Model Generator::generate(Arguments arguments, std::uint64_t seed, std::size_t bytes) const {
  for (const Parameter& parameter : parameters) {
    arguments.emplace(parameter.name, parameter.fallback);
  }
  ModelBuilder builder(seed, bytes);
  build(arguments, builder);
  return builder.finish();
}

const std::vector<Generator>& generators() {
  static const std::vector<Generator> kGenerators = list_generators();
  return kGenerators;
}

}  // namespace costshift::bench
