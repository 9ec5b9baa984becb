"""Reads CFN models that are strict JSON, minimise, and have whole costs that are not negative."""

import itertools
import json
from pathlib import Path
from typing import Any

from harness.constraints import AllDifferent, Cardinality, Constraint, Linear, at_most_one
from harness.uai import read_text
from harness.wcsp import Model, Table


class Reader:
    def __init__(self, network: dict[str, Any]) -> None:
        bound = network["problem"]["mustbe"]
        if not (bound.startswith("<") and bound[1:].isdecimal()):
            raise ValueError(f"expected a bound such as '<100', found '{bound}'")
        variables = network["variables"]
        self.names = {name: at for at, name in enumerate(variables) if isinstance(variables, dict)}
        self.states: list[list[str]] = [
            [f"v{value}" for value in range(domain)] if isinstance(domain, int) else domain
            for domain in (variables.values() if isinstance(variables, dict) else variables)
        ]
        self.model = Model([len(states) for states in self.states], int(bound[1:]), [], [], {})
        functions = network["functions"]
        for function in functions.values() if isinstance(functions, dict) else functions:
            scope = [self.variable(word) for word in function["scope"]]
            if "type" in function:
                constraint = self.constraint(function["type"], scope, function["params"])
                self.model.constraints.append(constraint)
            else:
                own = function["costs"]
                table = self.table(scope, functions[own] if isinstance(own, str) else function)
                self.model.scopes.append(scope)
                self.model.tables.append(table)

    def variable(self, word: int | str) -> int:
        return word if isinstance(word, int) else self.names[word]

    def value(self, variable: int, word: int | str) -> int:
        return word if isinstance(word, int) else self.states[variable].index(word)

    def cost(self, word: Any) -> int:
        if word != "inf" and not (isinstance(word, int) and word >= 0):
            raise ValueError(f"expected a whole cost >= 0, found {word!r}")
        return self.model.upper_bound if word == "inf" else int(word)

    def table(self, scope: list[int], function: dict[str, Any]) -> Table:
        sizes, words = [self.model.domains[variable] for variable in scope], function["costs"]
        if "defaultcost" not in function:
            tuples = itertools.product(*map(range, sizes))
            pairs = zip(tuples, map(self.cost, words), strict=True)
            return Table(sizes, 0, {values: cost for values, cost in pairs if cost})
        rows = (words[at : at + len(scope) + 1] for at in range(0, len(words), len(scope) + 1))
        costs = {tuple(map(self.value, scope, row)): self.cost(row[len(scope)]) for row in rows}
        return Table(sizes, self.cost(function["defaultcost"]), costs)

    def constraint(self, kind: str, scope: list[int], given: dict[str, Any]) -> Constraint:
        if given.get("deltacosts") or given.get("deltaCosts"):
            raise ValueError("delta costs are not supported")
        if kind in ("alldiff", "gcc"):
            longest = max((self.states[variable] for variable in scope), key=len)
            if any(self.states[each] != longest[: len(self.states[each])] for each in scope):
                raise ValueError(f"the variables of a {kind} name their values differently")
        if kind == "alldiff":
            return AllDifferent(scope, given["exceptedvalues"])
        if kind == "salldiff" and self.cost(given["cost"]) >= self.model.upper_bound:
            return AllDifferent(scope, [])
        if kind == "gcc":
            return Cardinality(scope, [tuple(bounds) for bounds in given["bounds"]])
        if kind == "knapsack":
            weights = zip(scope, given["weights"], strict=True)
            return Linear([(each, 1, weight) for each, weight in weights], given["capacity"])
        if kind == "knapsackv":
            terms = [
                (self.variable(name), at, weight) for name, at, weight in given["weightedvalues"]
            ]
            return Linear(terms, given["capacity"])
        if kind == "clique":
            return at_most_one(scope, given["values"])
        raise ValueError(f"the global cost function '{kind}' is soft, or not supported")


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """toulbar2 gives functions of one scope the same name, and a dictionary would keep one."""
    members: dict[str, Any] = {}
    for key, value in pairs:
        members[f"{key} {len(members)}" if key in members else key] = value
    return members


def read_model(path: Path) -> Model:
    text = read_text(path)
    try:
        return Reader(json.loads(text, object_pairs_hook=unique_keys)).model
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise ValueError(f"{path}: {type(error).__name__}: {error}") from error
