"""Reads and scores WCSP models in exact integers, with no code of either solver."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from harness.constraints import AllDifferent, Cardinality, Constraint, Linear, at_most_one
from harness.uai import check_assignment, check_evidence, read_evidence, read_text

GLOBAL_FUNCTION = re.compile(r"-1\s+([a-z<=>].*)")


@dataclass
class Table:
    sizes: list[int]
    default: int
    costs: dict[tuple[int, ...], int]


@dataclass
class Model:
    domains: list[int]
    upper_bound: int  # a total cost at or above it is forbidden
    scopes: list[list[int]]
    tables: list[Table]
    evidence: dict[int, int]
    constraints: list[Constraint] = field(default_factory=list)
    constraint_lines: list[str] = field(default_factory=list)  # as a WCSP file has them

    def score(self, assignment: Sequence[int]) -> float:
        """Minus the total cost, as an int; minus infinity if the assignment is forbidden."""
        check_assignment(assignment, self.domains)
        if any(assignment[variable] != value for variable, value in self.evidence.items()):
            return -math.inf
        if not all(constraint.holds(assignment) for constraint in self.constraints):
            return -math.inf
        cost = sum(
            table.costs.get(tuple(assignment[variable] for variable in scope), table.default)
            for scope, table in zip(self.scopes, self.tables, strict=True)
        )
        return -cost if cost < self.upper_bound else -math.inf

    def wcsp_text(self) -> str:
        """The model without comments, and with its evidence as tables. Sharing is kept."""
        functions = len(self.constraint_lines) + len(self.tables) + len(self.evidence)
        largest = max(self.domains, default=0)
        lines = [f"model {len(self.domains)} {largest} {functions} {self.upper_bound}"]
        lines.append(" ".join(map(str, self.domains)))
        lines += self.constraint_lines
        last_use = {id(table): index for index, table in enumerate(self.tables)}
        shared: dict[int, int] = {}
        for index, (scope, table) in enumerate(zip(self.scopes, self.tables, strict=True)):
            head = " ".join(map(str, [*scope, table.default]))
            if id(table) in shared:
                lines.append(f"{len(scope)} {head} -{shared[id(table)]}")
                continue
            arity = len(scope)
            if last_use[id(table)] > index:
                shared[id(table)], arity = len(shared) + 1, -arity
            lines.append(f"{arity} {head} {len(table.costs)}")
            lines += [" ".join(map(str, [*values, cost])) for values, cost in table.costs.items()]
        for variable, value in self.evidence.items():
            lines.append(f"1 {variable} {self.upper_bound} 1\n{value} 0")
        return "\n".join(lines) + "\n"


def integer(words: Iterator[str], what: str, low: float = 0, high: float = math.inf) -> int:
    word = next(words, None)
    if word is None:
        raise ValueError("the file ends early")
    if not (word.removeprefix("-").isdecimal() and low <= int(word) <= high):
        raise ValueError(f"expected {what}, found '{word}'")
    return int(word)


def split_words(text: str) -> Iterator[str]:
    """The keyword of a global cost function comes with the rest of its line, as one word."""
    for line in text.splitlines():
        head, *tail = GLOBAL_FUNCTION.split(line.partition("#")[0])
        yield from head.split()
        if tail:
            yield from ("-1", tail[0])


def read_constraint(line: str, scope: list[int], upper_bound: int) -> Constraint:
    kind, *parameters = line.split()
    words = iter(parameters[kind == "salldiff" :])  # a hard one has no use for its metric

    def number() -> int:
        return integer(words, f"a parameter of the global cost function '{kind}'", -math.inf)

    constraint: Constraint
    if kind == "alldiff":
        constraint = AllDifferent(scope, [number() for _ in range(number())])
    elif kind == "salldiff" and number() >= upper_bound:
        constraint = AllDifferent(scope, [])
    elif kind == "gcc":
        constraint = Cardinality(scope, [(number(), number(), number()) for _ in range(number())])
    elif kind == "clique" and number() == 1:
        constraint = at_most_one(scope, [[number() for _ in range(number())] for _ in scope])
    elif kind in ("knapsack", "knapsackp", "knapsackv"):
        capacity = number()
        if kind == "knapsack":
            terms = [(variable, 1, number()) for variable in scope]
        elif kind == "knapsackp":
            terms = [(variable, number(), number()) for variable in scope for _ in range(number())]
        else:
            terms = [(number(), number(), number()) for _ in range(number())]
        constraint = Linear(terms, capacity)
    else:
        raise ValueError(f"the global cost function '{kind}' is soft, or not supported")
    if list(words) not in ([], ["0"]):
        raise ValueError(f"the global cost function '{kind}' has delta costs, or text after it")
    return constraint


def read_comparison(line: str, sizes: list[int], upper_bound: int) -> Table:
    """Such as x >= y + constant. It costs the amount by which it fails, up to a tolerance."""
    sign, *numbers = line.split()
    constant, tolerance = map(int, numbers)
    table = Table(sizes, upper_bound, {})
    for x, y in itertools.product(*map(range, sizes)):
        excess, strictness = x - y - constant, "=" not in sign
        failure = max(
            (excess + strictness) * (">" not in sign), (strictness - excess) * ("<" not in sign)
        )
        if failure <= tolerance:
            table.costs[x, y] = failure
    return table


def read_table(words: Iterator[str], sizes: list[int], default: int, shared: list[Table]) -> Table:
    count = integer(words, "a number of tuples, or minus a shared table's", -len(shared))
    if count < 0:
        table = shared[-count - 1]
        # Up to arity 3, both solvers ignore the default cost of a function that reuses a table.
        if table.sizes != sizes or (len(sizes) > 3 and table.default != default):
            raise ValueError(f"shared table {-count} has other domains or another default cost")
        return table
    table = Table(sizes, default, {})
    for _ in range(count):
        values = tuple(integer(words, "a value in the domain", 0, size - 1) for size in sizes)
        cost = integer(words, "a whole cost >= 0")
        if table.costs.setdefault(values, cost) != cost:
            raise ValueError(f"the tuple {values} has two costs")
    return table


def read_model(path: Path) -> Model:
    words = split_words(read_text(path))
    next(words, None)  # the problem's name
    try:
        variables, _, functions, upper_bound = (
            integer(words, "a whole number in the header") for _ in range(4)
        )
        domains = [integer(words, "a positive domain size", 1) for _ in range(variables)]
        model = Model(domains, upper_bound, [], [], read_evidence(path))
        shared: list[Table] = []
        for _ in range(functions):
            arity = integer(words, "an arity", -variables, variables)
            scope = [integer(words, "a variable", 0, variables - 1) for _ in range(abs(arity))]
            default = integer(words, "a default cost", -1)
            line = next(words, "nothing") if default < 0 else ""
            if line[:1].isalpha():
                model.constraints.append(read_constraint(line, scope, upper_bound))
                model.constraint_lines.append(" ".join(map(str, [arity, *scope, -1, line])))
                continue
            model.scopes.append(scope)
            sizes = [domains[index] for index in scope]
            model.tables.append(
                read_comparison(line, sizes, upper_bound)
                if line
                else read_table(words, sizes, default, shared)
            )
            if arity < 0:
                shared.append(model.tables[-1])
        if next(words, None) is not None:
            raise ValueError("there is text after the last table")
        check_evidence(model.evidence, domains)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error
    return model
