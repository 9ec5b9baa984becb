"""The forms in which a solve can be given its start."""

import os
from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral
from typing import Any, TypeAlias

from . import _core
from ._errors import InputError
from ._evidence import Labelled, indexed_evidence
from ._model import Model
from ._pandas import is_frame, is_series, is_unlabelled
from ._results import Result, Solution

Start: TypeAlias = (
    Iterable[int | None] | Labelled | Result | Solution | str | os.PathLike[str] | None
)
"""A state's index or None for each of the first variables, a mapping like evidence, an earlier
answer, or the file that the program's `--output` wrote."""


def indexed_start(model: Model, start: Any) -> list[int | None]:
    if isinstance(start, str | os.PathLike):
        return list(_core.read_start(os.fspath(start), model._native))
    if isinstance(start, Result | Solution):
        start = (
            _still_valid(model, start.named_assignment or {})
            if model._has_labels()
            else start.assignment
        )
    if start is None:
        return []
    try:
        if (
            isinstance(start, Mapping)
            or is_frame(start)
            or (is_series(start) and not is_unlabelled(start.index))
        ):
            known = indexed_evidence(model, start)
            return [known.get(variable) for variable in range(model.variable_count)]
        if not isinstance(start, Iterable):
            raise InputError(f"expected a list, a dict or a Result, found {start!r:.40}")
        return [None if value is None else _state_index(value) for value in start]
    except InputError as error:
        raise InputError(f"start: {error}") from None


def _state_index(value: object) -> int:
    if not isinstance(value, Integral) or not -1 <= int(value) < 2**31:
        raise InputError(f"expected the index of a state, found {value!r:.40}; names go in a dict")
    return int(value)


def _still_valid(model: Model, named: Mapping[Hashable, Hashable]) -> dict[Hashable, Hashable]:
    """An answer may be of an earlier version of the model."""
    return {
        variable: state
        for variable, state in named.items()
        if model._find_variable(variable) is not None and state in model.states(variable)
    }
