"""Observations, from mappings and from data frames, as the solver's indices."""

import difflib
from collections.abc import Collection, Hashable, Iterable, Sequence, Sized
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, InputWarning, warn
from ._model import Model
from ._pandas import (
    StateMatcher,
    columns_of,
    distinct_cells,
    is_frame,
    is_missing,
    is_polars_frame,
    is_series,
)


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
    if is_frame(cases) or is_polars_frame(cases):
        return _Columns(model).rows(cases)
    columns = _Columns(model)
    return [_indexed_case(model, case, columns) for case in cases]


def indexed_frame(
    model: Model, frame: Any, ignored: Collection[int]
) -> tuple[list[int], NDArray[np.int32]]:
    """The variables that have columns, and each row's values, or -1 where one is missing."""
    if not is_frame(frame) and not is_polars_frame(frame):
        raise TypeError(f"expected a DataFrame of pandas or Polars, found {type(frame).__name__}")
    return _Columns(model, ignored).cells(frame)


def _indexed_case(model: Model, case: Any, columns: "_Columns") -> dict[int, int]:
    if is_frame(case) or is_polars_frame(case):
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

    def __init__(self, model: Model, predicted: Collection[int] = ()) -> None:
        self._model = model
        self._predicted = predicted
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
        variables, cells = self.cells(frame)
        return [
            {variable: value for variable, value in zip(variables, row, strict=True) if value >= 0}
            for row in cells.tolist()
        ]

    def cells(self, frame: Any) -> tuple[list[int], NDArray[np.int32]]:
        # By columns, since a row would bring all of its cells to one type.
        columns = columns_of(frame)
        variables = self._variables_of(tuple(label for label, _ in columns))
        values: dict[int, NDArray[np.int32]] = {}
        for (label, column), variable in zip(columns, variables, strict=True):
            if variable is None or variable in self._predicted:
                continue
            own = self._values_in(frame, label, variable, column)
            earlier = values.setdefault(variable, own)
            for row in np.flatnonzero((earlier != own) & (np.minimum(earlier, own) >= 0)):
                raise _in_row(frame, row, f"variable {label!r} is given two different states")
            values[variable] = np.maximum(earlier, own)
        table = np.array(list(values.values()), np.int32).reshape(len(values), len(frame))
        return list(values), np.ascontiguousarray(table.T)

    def _values_in(
        self, frame: Any, label: Hashable, variable: int, column: Any
    ) -> NDArray[np.int32]:
        places, distinct = distinct_cells(column)
        values = []
        for place, cell in enumerate(distinct):
            observed: dict[int, int] = {}
            try:
                self._observe(observed, label, variable, cell)
            except InputError as error:
                raise _in_row(frame, np.argmax(places == place), str(error)) from None
            values.append(observed.get(variable, -1))
        return np.array(values, np.int32)[places]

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
                _check_other_columns(self._model, labels, variables, self._predicted)
            self._variables[labels] = variables
        return self._variables[labels]


def _in_row(frame: Any, row: Any, problem: str) -> InputError:
    return InputError(f"row {frame.index[row] if is_frame(frame) else row}: {problem}")


def _check_other_columns(
    model: Model,
    labels: Sequence[Hashable],
    variables: Sequence[int | None],
    predicted: Collection[int],
) -> None:
    """Refuses a column that looks like a variable which has none.

    It warns of the others, except in a prediction, whose frame is expected to have some.
    """
    others = [label for label, variable in zip(labels, variables, strict=True) if variable is None]
    taken = {*variables, *predicted}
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
    if not predicted:
        warn(f"columns that are no variables of the model are left out: {listed}", InputWarning)
