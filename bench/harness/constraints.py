"""Hard global constraints, which score themselves with no code of any solver."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass
class Linear:
    terms: list[tuple[int, int, int]]  # variable, value, weight
    at_least: int

    def holds(self, assignment: Sequence[int]) -> bool:
        held = (weight for variable, value, weight in self.terms if assignment[variable] == value)
        return sum(held) >= self.at_least


@dataclass
class AllDifferent:
    variables: list[int]
    excepted: list[int]

    def holds(self, assignment: Sequence[int]) -> bool:
        counts = Counter(assignment[variable] for variable in self.variables)
        return all(count == 1 or value in self.excepted for value, count in counts.items())


@dataclass
class Cardinality:
    variables: list[int]
    bounds: list[tuple[int, int, int]]  # value, least, most

    def holds(self, assignment: Sequence[int]) -> bool:
        counts = Counter(assignment[variable] for variable in self.variables)
        return all(least <= counts[value] <= most for value, least, most in self.bounds)


Constraint = Linear | AllDifferent | Cardinality


def at_most_one(scope: list[int], values: list[list[int]]) -> Linear:
    pairs = zip(scope, values, strict=True)
    return Linear([(variable, value, -1) for variable, own in pairs for value in set(own)], -1)
