"""Labels and cells of pandas and Polars. Neither is imported: their objects are known by shape."""

import contextlib
import sys
from collections.abc import Hashable, Sequence
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray


def is_frame(value: object) -> bool:
    return hasattr(value, "iloc") and getattr(value, "ndim", None) == 2


def is_series(value: object) -> bool:
    return hasattr(value, "iloc") and getattr(value, "ndim", None) == 1


def is_polars_frame(value: object) -> bool:
    return hasattr(value, "get_columns") and hasattr(value, "iter_rows")


def columns_of(frame: Any) -> list[tuple[Hashable, Any]]:
    """Those of a frame of pandas or of Polars, with their labels."""
    if is_frame(frame):
        return list(frame.items())
    return [(column.name, column) for column in frame.get_columns()]


def distinct_cells(column: Any) -> tuple[NDArray[np.intp], list[Any]]:
    """For each row the place of its cell in a list of the distinct ones, which ends with None."""
    if not is_series(column):
        cells = (column.fill_nan(None) if column.dtype.is_float() else column).to_list()
    elif column.dtype == object:
        cells = column.tolist()  # pandas would take 1 and True for the same
    else:
        places, distinct = column.factorize()
        return places, [*distinct.array, None]
    numbers: dict[tuple[type, Any], int] = {}
    places = [
        numbers.setdefault((type(cell), cell if isinstance(cell, Hashable) else id(cell)), row)
        for row, cell in enumerate(cells)
    ]
    rows, places = np.unique(np.array(places, dtype=np.intp), return_inverse=True)
    return places, [*(cells[row] for row in rows), None]


def is_missing(cell: object) -> bool:
    """Whether it is None, NaN, or pandas' NA or NaT."""
    if isinstance(cell, str):
        return False
    pandas = sys.modules.get("pandas")
    if cell is None or (pandas is not None and (cell is pandas.NA or cell is pandas.NaT)):
        return True
    return isinstance(cell, float | np.floating) and bool(np.isnan(cell))


def is_unlabelled(axis: Any) -> bool:
    """Whether an axis has only the row numbers that pandas gives by default."""
    return bool(axis.dtype.kind in "iu" and np.array_equal(axis, range(len(axis))))


class StateMatcher:
    """Finds the states of one variable in cells whose type pandas has chosen.

    Reading a file, pandas turns the name "1" into 1, or into 1.0 beside a missing cell, and "true"
    into True. So, as in a file of cases, a number is a name wherever numbers name the states.
    """

    def __init__(self, states: Sequence[Hashable]) -> None:
        self._states = states

    def state(self, cell: Any) -> Any:
        """What `Model.state_index` should be asked for."""
        key = _value_of(cell)
        if key is None:
            return cell
        if key in self._by_value:
            return self._by_value[key][0] if len(self._by_value[key]) == 1 else str(cell)
        # As text, a number that names no state is refused, and not taken for an index.
        return str(cell) if self._has_numbers and not isinstance(key, str) else cell

    def positions(self, axis: Any) -> list[int] | None:
        """Where each state is on an axis, if its labels are the names of the states."""
        places = {self.state(label): place for place, label in enumerate(axis)}
        if len(axis) != len(self._states) or any(state not in places for state in self._states):
            return None
        return [places[state] for state in self._states]

    @cached_property
    def _by_value(self) -> dict[Hashable, list[Hashable]]:
        states: dict[Hashable, list[Hashable]] = {}
        for state in self._states:
            value = _value_in(state) if isinstance(state, str) else _value_of(state)
            if value is not None:
                states.setdefault(value, []).append(state)
        return states

    @cached_property
    def _has_numbers(self) -> bool:
        return any(not isinstance(value, str) for value in self._by_value)


def _value_of(cell: object) -> Hashable:
    """A number; the text "true" or "false", which must not equal 1 or 0; or None for the rest."""
    if isinstance(cell, bool | np.bool_):
        return str(cell).lower()
    # Through its text, a float32 such as 0.1 becomes the float that was meant.
    return _value_in(str(cell)) if isinstance(cell, Real) else None


def _value_in(text: str) -> Hashable:
    if text.lower() in ("true", "false"):
        return text.lower()
    for number in (int, float):
        with contextlib.suppress(ValueError):
            return number(text)
    return None
