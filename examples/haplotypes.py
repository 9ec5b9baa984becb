#!/usr/bin/env python3
"""A grandfather carries a mutation that cannot be tested for. Which grandchildren have it?

The markers around the gene can be typed, but a test does not say which parent gave which allele.
This simulates a family and its tests, and works out the haplotypes from the tests alone.
"""

import itertools
import random

import numpy as np

import costshift

LOCI = ["M1", "M2", "M3", "gene", "M4", "M5", "M6"]
MARKERS = [locus for locus in LOCI if locus != "gene"]
CROSSOVER = [0.09, 0.06, 0.03, 0.04, 0.07, 0.11]  # the chance of one between neighbouring loci
ALLELES = 4  # of a marker, equally common. The gene has two, and 1 is the mutation
FOUNDERS = ["grandfather", "grandmother", "father"]
CHILDREN = ["child 1", "child 2", "child 3", "child 4"]
PARENTS = {"mother": ("grandfather", "grandmother")} | dict.fromkeys(CHILDREN, ("father", "mother"))
PEOPLE = [*FOUNDERS, *PARENTS]
SIDES = (0, 1)  # the chromosome from the father, and that from the mother

Haplotypes = dict[str, list[list[int]]]  # by person, side and locus
Genotypes = dict[tuple[str, str], set[int]]  # by person and marker


def simulate_family(seed: int = 4) -> Haplotypes:
    rng = random.Random(seed)

    def gamete(pair: list[list[int]]) -> list[int]:
        sides = [rng.choice(SIDES)]
        for chance in CROSSOVER:
            sides.append(sides[-1] ^ (rng.random() < chance))
        return [pair[side][index] for index, side in enumerate(sides)]

    family = {
        person: [[0 if at == "gene" else rng.randrange(ALLELES) for at in LOCI] for _ in SIDES]
        for person in FOUNDERS
    }
    family["grandfather"][0][LOCI.index("gene")] = 1
    for person, parents in PARENTS.items():
        family[person] = [gamete(family[parent]) for parent in parents]
    return family


def type_markers(family: Haplotypes) -> Genotypes:
    return {
        (person, marker): {haplotype[LOCI.index(marker)] for haplotype in pair}
        for person, pair in family.items()
        for marker in MARKERS
    }


def add_inheritance(model: costshift.Model, person: str, side: int) -> None:
    """At each locus a selector says which of the parent's two alleles was passed on."""
    parent = PARENTS[person][side]
    for locus in LOCI:
        selector = model.add_variable(("selector", person, side, locus), 2)
        size = len(model.states((person, side, locus)))
        which, first, second, passed = np.indices((2, size, size, size))
        scope = [selector, (parent, 0, locus), (parent, 1, locus), (person, side, locus)]
        model.add_factor(scope, 1.0 * (passed == np.where(which, second, first)))
    for pair, chance in zip(itertools.pairwise(LOCI), CROSSOVER, strict=True):
        selectors = [("selector", person, side, locus) for locus in pair]
        model.add_factor(selectors, [[1 - chance, chance], [chance, 1 - chance]])


def build_model(genotypes: Genotypes) -> costshift.Model:
    model = costshift.Model()
    for person, side, locus in itertools.product(PEOPLE, SIDES, LOCI):
        model.add_variable((person, side, locus), 2 if locus == "gene" else ALLELES)
    for person, side in itertools.product(PARENTS, SIDES):
        add_inheritance(model, person, side)
    for (person, marker), seen in genotypes.items():
        fits = [[float({a, b} == seen) for b in range(ALLELES)] for a in range(ALLELES)]
        model.add_factor([(person, side, marker) for side in SIDES], fits)
    # What is known of the gene: one copy in the grandfather, who passed it to the mother.
    for person, side in itertools.product([*FOUNDERS, "mother"], SIDES):
        mutated = person in ("grandfather", "mother") and side == 0
        model.add_factor([(person, side, "gene")], [0, 1] if mutated else [1, 0])
    return model


def likeliest_haplotypes(model: costshift.Model) -> Haplotypes:
    best = costshift.solve(model).solutions[0].assignment
    return {
        person: [[best[model.variable_index((person, side, at))] for at in LOCI] for side in SIDES]
        for person in PARENTS
    }


def risks(model: costshift.Model) -> dict[str, float]:
    """Summed over all haplotypes, not only the likeliest."""
    genes = {child: (child, 1, "gene") for child in CHILDREN}
    found = costshift.marginals(model, query=list(genes.values())).named_marginals or {}
    return {child: found[gene][1] for child, gene in genes.items()}


def spelled(haplotype: list[int]) -> str:
    letters = zip(LOCI, haplotype, strict=True)
    return "".join(("-*" if locus == "gene" else "ABCD")[allele] for locus, allele in letters)


def main() -> None:
    model = build_model(type_markers(simulate_family()))
    risk = risks(model)
    print("         paternal  maternal  has the mutation (*)")
    for person, (paternal, maternal) in likeliest_haplotypes(model).items():
        chance = f"{risk[person]:.1%}" if person in risk else "known"
        print(f"{person:9}{spelled(paternal):10}{spelled(maternal):10}{chance}")


if __name__ == "__main__":
    main()
