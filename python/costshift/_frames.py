"""Predictions as a data frame of the kind that was given."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, InputWarning, warn
from ._model import Model
from ._pandas import is_frame
from ._questions import indexed_query


def predicted_variables(model: Model, query: Any) -> list[int]:
    variables = list(dict.fromkeys(indexed_query(model, query)))
    if not variables:
        raise InputError("query: expected a variable to predict, or several")
    return variables


def frame_of_states(
    model: Model, like: Any, variables: list[int], values: NDArray[np.int32]
) -> Any:
    columns = {}
    for variable, column in zip(variables, values.T, strict=True):
        states = [
            model._state_label(variable, value)
            for value in range(model._native.domain_size(variable))
        ]
        states.append(None)  # for a value of -1
        columns[model._variable_label(variable)] = [states[value] for value in column.tolist()]
    return _frame_like(like, columns)


def frame_of_chances(
    model: Model, like: Any, variables: list[int], chances: NDArray[np.float64]
) -> Any:
    names = [
        f"{model._variable_label(variable)}_{model._state_label(variable, value)}"
        for variable in variables
        for value in range(model._native.domain_size(variable))
    ]
    if len(set(names)) < len(names):
        raise InputError(
            "query: two of its states would have columns of one name; predict them apart"
        )
    return _frame_like(like, dict(zip(names, chances.T, strict=True)))


def warn_of_rows(unanswered: NDArray[np.bool_], unproved: int) -> None:
    """A frame has no place for a status."""
    if unproved:
        warn(
            f"{unproved} of {len(unanswered)} rows have no exact answer within the limits",
            RuntimeWarning,
        )
    if unanswered.any():
        cause = "are impossible or were not reached" if unproved else "are impossible"
        warn(
            f"{unanswered.sum()} of {len(unanswered)} rows {cause}, and are left empty; "
            f"the first is at position {unanswered.argmax()}",
            InputWarning,
        )


def _frame_like(frame: Any, columns: dict[Any, Any]) -> Any:
    if is_frame(frame):
        pandas = sys.modules["pandas"]
        # Beside a missing cell, pandas would turn integers into floats.
        typed = {
            label: pandas.Series(column, frame.index, object)
            if isinstance(column, list) and None in column
            else column
            for label, column in columns.items()
        }
        return pandas.DataFrame(typed, index=frame.index)
    named = {str(label): column for label, column in columns.items()}
    return sys.modules["polars"].DataFrame(named, strict=False, nan_to_null=True)
