"""From constraints as the caller gives them to the indices that the native model takes."""

import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from ._errors import InputError

if TYPE_CHECKING:
    from ._model import Model

Literals: TypeAlias = Mapping[Any, Any] | Iterable[tuple[Hashable, Hashable]]
Count: TypeAlias = int | tuple[int | None, int | None]
_LARGEST = 2**50


def whole_number(number: Any, what: str) -> int:
    is_real = isinstance(number, numbers.Real)
    if not (is_real and -_LARGEST <= number <= _LARGEST and number % 1 == 0):
        raise InputError(f"{what} is {number!r}, expected a whole number from -2^50 to 2^50")
    return int(float(number))


def indexed_literal(model: "Model", literal: Any) -> tuple[int, int]:
    if not isinstance(literal, tuple | list) or len(literal) != 2:
        raise InputError(f"found {literal!r}, expected a pair of a variable and its state")
    return model.variable_index(literal[0]), model.state_index(*literal)


def indexed_literals(model: "Model", literals: Any) -> list[tuple[int, int]]:
    pairs = literals.items() if hasattr(literals, "items") else literals
    return [indexed_literal(model, pair) for pair in pairs]


def count_bounds(count: Any, state: Hashable, variables: int) -> tuple[int, int]:
    """The least and the most, where a count is one number or a pair that may hold None."""
    what = f"a count of the state {state!r}"
    pair = count if isinstance(count, tuple | list) and len(count) == 2 else (count, count)
    least = 0 if pair[0] is None else whole_number(pair[0], what)
    most = max(least, variables) if pair[1] is None else whole_number(pair[1], what)
    if not 0 <= least <= most:
        raise InputError(f"the state {state!r} cannot be taken from {least} to {most} times")
    return min(least, variables + 1), min(most, variables + 1)


class SharedStates:
    """The states of some variables, where those of the same name are the same state.

    They are numbered as they first occur. If that is their index in every variable, `holders` is
    None. Otherwise it has, for each state, the variables that have it and its index in each.
    """

    def __init__(self, model: "Model", variables: Iterable[Hashable]) -> None:
        if isinstance(variables, str):
            raise InputError(f"expected a list of variables, found {variables!r}")
        self._model = model
        self._labels = list(variables)
        self.variables = [model.variable_index(variable) for variable in self._labels]
        seen: set[int] = set()
        for label, variable in zip(self._labels, self.variables, strict=True):
            if variable in seen:
                raise InputError(f"the constraint names variable {label!r} twice")
            seen.add(variable)
        self._numbers: dict[str, int] = {}
        self.holders = self._group() if model._native.has_names() else None

    def number(self, state: Hashable) -> int:
        for label, variable in zip(self._labels, self.variables, strict=True):
            try:
                value = self._model.state_index(label, state)
            except InputError:
                continue
            if self.holders is None:
                return value
            return self._numbers[self._model._native.state_name(variable, value)]
        raise InputError(f"no variable of the constraint has the state {state!r}")

    def _group(self) -> list[list[tuple[int, int, int]]] | None:
        native = self._model._native
        holders: list[list[tuple[int, int, int]]] = []
        keeps_indices = True
        for variable in self.variables:
            for value in range(native.domain_size(variable)):
                number = self._numbers.setdefault(native.state_name(variable, value), len(holders))
                if number == len(holders):
                    holders.append([])
                holders[number].append((variable, value, 1))
                keeps_indices &= number == value
        return None if keeps_indices else holders
