"""Observations, from mappings and from pandas, as the solver's indices."""

import difflib
from collections.abc import Hashable, Iterable, Sequence, Sized
from typing import Any, Protocol, TypeAlias

from ._errors import InputError, InputWarning, warn
from ._model import Model
from ._pandas import StateMatcher, is_frame, is_missing, is_series


class Labelled(Protocol):
    """A mapping, or a Series or DataFrame of pandas."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


Evidence: TypeAlias = Labelled | None
"""Maps variables to their observed states. A frame must have one row."""
Cases: TypeAlias = Iterable[Any]
"""The evidence of each case, or a frame with a row for each."""


def indexed_evidence(model: Model, evidence: Any) -> dict[int, int]:
    return indexed_cases(model, [evidence])[0]


def indexed_cases(model: Model, cases: Any) -> list[dict[int, int]]:
    if is_frame(cases):
        return _Columns(model).rows(cases)
    columns = _Columns(model)
    return [_indexed_case(model, case, columns) for case in cases]


def _indexed_case(model: Model, case: Any, columns: "_Columns") -> dict[int, int]:
    if is_frame(case):
        if len(case) != 1:
            raise InputError(
                f"a frame of evidence has {len(case)} rows, expected one; "
                "for many cases, see a Session's solve_each, marginals_each and partition_each"
            )
        return columns.rows(case)[0]
    if is_series(case):
        return columns.row(case)
    if hasattr(case, "items"):
        return model._indexed(pair for pair in case.items() if _is_observed(model, *pair))
    if case is None or (isinstance(case, Sized) and len(case) == 0):
        return {}
    raise TypeError(
        f"expected evidence that maps variables to states, found {type(case).__name__} {case!r:.40}"
    )


def _is_observed(model: Model, variable: Hashable, state: Any) -> bool:
    """In a mapping, a missing value is not observed, unless a state has that name."""
    if not is_missing(state):
        return True
    return any(str(known) == str(state) for known in model.states(variable))


class _Columns:
    """Reads the rows of frames, and remembers what their columns and cells have meant."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._variables: dict[tuple[Hashable, ...], list[int | None]] = {}
        self._matchers: dict[Hashable, StateMatcher] = {}
        self._values: dict[tuple[int, type, Hashable], int] = {}

    def row(self, series: Any) -> dict[int, int]:
        evidence: dict[int, int] = {}
        labels = tuple(series.index)
        for label, variable, cell in zip(
            labels, self._variables_of(labels), series.array, strict=True
        ):
            if variable is not None:
                self._observe(evidence, label, variable, cell)
        return evidence

    def rows(self, frame: Any) -> list[dict[int, int]]:
        cases: list[dict[int, int]] = [{} for _ in range(len(frame))]
        variables = self._variables_of(tuple(frame.columns))
        # By columns, since a row would bring all of its cells to one type.
        for (label, column), variable in zip(frame.items(), variables, strict=True):
            if variable is None:
                continue
            for row, cell in enumerate(column.array):
                try:
                    self._observe(cases[row], label, variable, cell)
                except InputError as error:
                    raise InputError(f"row {frame.index[row]}: {error}") from None
        return cases

    def _observe(self, evidence: dict[int, int], label: Hashable, variable: int, cell: Any) -> None:
        if is_missing(cell):
            return
        if not isinstance(cell, Hashable):
            raise InputError(f"variable {label!r}: expected a state, found {cell!r}")
        key = (variable, type(cell), cell)
        if key not in self._values:
            if variable not in self._matchers:
                self._matchers[variable] = StateMatcher(self._model.states(label))
            state = self._matchers[variable].state(cell)
            self._values[key] = self._model.state_index(label, state)
        if evidence.setdefault(variable, self._values[key]) != self._values[key]:
            raise InputError(f"variable {label!r} is given two different states")

    def _variables_of(self, labels: tuple[Hashable, ...]) -> list[int | None]:
        if labels not in self._variables:
            variables = [self._model._find_variable(label) for label in labels]
            if None in variables:
                _check_other_columns(self._model, labels, variables)
            self._variables[labels] = variables
        return self._variables[labels]


def _check_other_columns(
    model: Model, labels: Sequence[Hashable], variables: Sequence[int | None]
) -> None:
    """Refuses a column that looks like a variable which has none, and warns of the others."""
    others = [label for label, variable in zip(labels, variables, strict=True) if variable is None]
    taken = set(variables)
    absent = {
        str(name).casefold(): name
        for index, name in enumerate(model.variables)
        if index not in taken
    }
    for label in others:
        text = str(label).strip().casefold()
        for meant in difflib.get_close_matches(text, absent, n=1, cutoff=0.8):
            raise InputError(
                f"the column {label!r} is no variable of the model; did you mean "
                f"{absent[meant]!r}? If not, drop the column"
            )
    listed = ", ".join(map(repr, others[:10])) + (", ..." if len(others) > 10 else "")
    if len(others) == len(labels):
        raise InputError(f"none of the columns is a variable of the model: {listed}")
    warn(f"columns that are no variables of the model are left out: {listed}", InputWarning)
