#!/usr/bin/env python3
"""Which five peptides should be made, if each must be good and unlike the others?"""

import itertools

import numpy as np

import costshift

RESIDUES = "AVLIFSTDEK"
POSITIONS = 14
# Positions this far apart touch in a helix.
CONTACTS = (1, 3, 4)


def simulate_energies() -> costshift.Model:
    draw = np.random.default_rng(1)
    model = costshift.Model(costs=True, decimals=2)
    for position in range(POSITIONS):
        model.add_variable(position, list(RESIDUES))
        model.add_costs([position], draw.normal(0, 1, len(RESIDUES)).round(2))
    for first, second in itertools.combinations(range(POSITIONS), 2):
        if second - first in CONTACTS:
            model.add_costs([first, second], draw.normal(0, 0.5, (len(RESIDUES),) * 2).round(2))
    return model


def show(title: str, result: costshift.Result) -> None:
    print(f"{title} ({result.status})")
    best = result.solutions[0]
    for design in result.solutions:
        pairs = zip(design.assignment, best.assignment, strict=True)
        letters = [RESIDUES[own] if own != other or design is best else "." for own, other in pairs]
        print(f"  {''.join(letters)}  {design.cost:.2f}")


def main() -> None:
    session = costshift.Session(simulate_energies())
    show("The five best", session.solve(solutions=5))
    show("Five that differ in six positions or more", session.solve(solutions=5, min_distance=6))


if __name__ == "__main__":
    main()
