"""One CP-SAT run on one worker. The arguments are MODEL SETTING SECONDS MEMORY_BYTES.

CP-SAT gets a literal for each value and for each tuple that matters, and its own constraints for
the global ones. The first line of output marks the end of building that, which is not timed. The
last line is the result as JSON.
"""

import itertools
import json
import math
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

from harness import models, uai, wcsp
from harness.comparison import CPSAT_UNITS
from harness.constraints import AllDifferent, Cardinality, Constraint, Linear

MOST_TUPLES = 400_000  # beyond this, CP-SAT spends all its time on loading
EXACT_FLOATS = 2**53  # a larger bound may have been rounded up


def as_costs(model: uai.Model) -> tuple[wcsp.Model, int]:
    """Whole costs of at least 0, and what must be added to their sum to give -log10 in units."""
    costs = wcsp.Model(model.domains, 2**62, model.scopes, [], model.evidence)
    offset = 0
    for scope, entries in zip(model.scopes, model.tables, strict=True):
        sizes = [model.domains[variable] for variable in scope]
        logs = zip(itertools.product(*map(range, sizes)), map(uai.log10_of, entries), strict=True)
        own = {values: round(-log * CPSAT_UNITS) for values, log in logs if log > -math.inf}
        offset += (least := min(own.values(), default=0))
        shifted = {values: cost - least for values, cost in own.items()}
        costs.tables.append(wcsp.Table(sizes, costs.upper_bound, shifted))
    return costs, offset


class Encoding:
    def __init__(self, model: wcsp.Model) -> None:
        self.program: Any = cp_model.CpModel()
        self.forbidden = model.upper_bound
        self.literals = [self.new_values(size) for size in model.domains]
        self.integers: dict[int, Any] = {}
        self.terms: list[tuple[Any, int]] = []
        self.constant = 0
        for variable, value in model.evidence.items():
            self.program.add_bool_or([self.literals[variable][value]])
        for scope, table in zip(model.scopes, model.tables, strict=True):
            self.add_table(scope, table)
        for constraint in model.constraints:
            self.add_constraint(constraint)
        total = self.weighted_sum(self.terms) + self.constant
        if self.constant + sum(max(cost, 0) for _, cost in self.terms) >= self.forbidden:
            self.program.add(total < self.forbidden)
        self.program.minimize(total)

    @staticmethod
    def weighted_sum(terms: Sequence[tuple[Any, int]]) -> Any:
        return cp_model.LinearExpr.weighted_sum([one for one, _ in terms], [w for _, w in terms])

    def new_values(self, size: int) -> list[Any]:
        if size == 2:
            literal = self.program.new_bool_var("")
            return [~literal, literal]
        literals = [self.program.new_bool_var("") for _ in range(size)]
        self.program.add_exactly_one(literals)
        return literals

    def add_table(self, scope: list[int], table: wcsp.Table) -> None:
        soft = sum(0 < cost < self.forbidden for cost in table.costs.values())
        soft += (math.prod(table.sizes) - len(table.costs)) * (0 < table.default < self.forbidden)
        is_dense = math.prod(table.sizes) <= min(4 * soft, MOST_TUPLES) and soft > 1
        if is_dense or len(scope) < 2:
            self.add_every_tuple(scope, table)
        else:
            self.add_listed_tuples(scope, table)

    def add_every_tuple(self, scope: list[int], table: wcsp.Table) -> None:
        """A value holds exactly if one of its tuples does, which gives the usual linear bound."""
        tuples: list[list[list[Any]]] = [[[] for _ in range(size)] for size in table.sizes]
        for values in itertools.product(*map(range, table.sizes)):
            cost = table.costs.get(values, table.default)
            if not scope:
                self.constant += cost
            elif cost < self.forbidden:
                is_unary = len(scope) == 1
                literal = (
                    self.literals[scope[0]][values[0]]
                    if is_unary
                    else self.program.new_bool_var("")
                )
                self.terms.append((literal, cost))
                for by_value, value in zip(tuples, values, strict=True):
                    by_value[value].append(literal)
        for variable, by_value in zip(scope, tuples, strict=True):
            for literal, own in zip(self.literals[variable], by_value, strict=True):
                if len(scope) > 1 or not own:
                    self.program.add_exactly_one([~literal, *own])

    def add_listed_tuples(self, scope: list[int], table: wcsp.Table) -> None:
        """A tuple that costs more than the default must be paid, and one that costs less may be."""
        is_default_hard = table.default >= self.forbidden
        default = 0 if is_default_hard else table.default
        self.constant += default
        allowed = []
        for values, cost in table.costs.items():
            held = [self.literals[each][value] for each, value in zip(scope, values, strict=True)]
            if cost >= self.forbidden:
                self.program.add_bool_or([~literal for literal in held])
            elif cost != default or is_default_hard:
                allowed.append(chosen := self.program.new_bool_var(""))
                self.terms.append((chosen, cost - default))
                if is_default_hard or cost < default:
                    self.program.add_bool_and(held).only_enforce_if(chosen)
                else:
                    self.program.add_bool_or([chosen, *(~literal for literal in held)])
        if is_default_hard:
            self.program.add_exactly_one(allowed)

    def integer(self, variable: int) -> Any:
        if variable not in self.integers:
            literals = self.literals[variable]
            self.integers[variable] = number = self.program.new_int_var(0, len(literals) - 1, "")
            for value, literal in enumerate(literals):
                self.program.add(number == value).only_enforce_if(literal)
                self.program.add(number != value).only_enforce_if(~literal)
        return self.integers[variable]

    def holders(self, variables: list[int], value: int) -> list[Any]:
        return [own[value] for each in variables if value < len(own := self.literals[each])]

    def add_constraint(self, constraint: Constraint) -> None:
        match constraint:
            case Linear(terms, at_least):
                weighted = [(self.literals[each][value], weight) for each, value, weight in terms]
                self.program.add(self.weighted_sum(weighted) >= at_least)
            case AllDifferent(variables, []):
                self.program.add_all_different([self.integer(each) for each in variables])
            case AllDifferent(variables, excepted):
                for value in range(max(len(self.literals[each]) for each in variables)):
                    if value not in excepted:
                        self.program.add_at_most_one(self.holders(variables, value))
            case Cardinality(variables, bounds):
                for value, least, most in bounds:
                    count = cp_model.LinearExpr.sum(self.holders(variables, value))
                    self.program.add_linear_constraint(count, least, most)


def solve(model: models.Model, setting: str, seconds: float, memory: int) -> dict[str, Any]:
    if isinstance(model, uai.Model):
        tuples = sum(map(len, model.tables))
    else:
        tuples = sum(len(table.costs) for table in model.tables)
    if tuples > MOST_TUPLES:
        print("ready", flush=True)
        return {"status": "unknown", "seconds": 0, "note": f"not run: {tuples} tuples"}
    costs, offset = as_costs(model) if isinstance(model, uai.Model) else (model, 0)
    encoding = Encoding(costs)
    solver: Any = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.max_memory_in_mb = memory >> 20
    if setting == "core":
        solver.parameters.optimize_with_core = True
    else:
        solver.parameters.linearization_level = 2
    print("ready", flush=True)
    start = time.perf_counter()
    status = solver.status_name(solver.solve(encoding.program)).lower()
    answer = {
        "status": status,
        "seconds": time.perf_counter() - start,
        "nodes": solver.num_branches,
    }
    if status == "model_invalid":
        raise ValueError(encoding.program.validate().partition("\n")[0][:200])
    if status not in ("optimal", "feasible"):
        return answer
    answer["assignment"] = [
        [*map(solver.boolean_value, own)].index(True) for own in encoding.literals
    ]
    bound = solver.best_objective_bound
    if isinstance(model, uai.Model):
        answer["log10_upper_bound"] = -(bound + offset) / CPSAT_UNITS
    elif abs(bound) < EXACT_FLOATS:
        answer["cost_lower_bound"] = round(bound)
    return answer


def main() -> None:
    path, setting, seconds, memory = sys.argv[1:]
    model, _, _ = models.read_model(Path(path))
    print(json.dumps(solve(model, setting, float(seconds), int(memory))), flush=True)
