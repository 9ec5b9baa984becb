"""Many factors at once, from arrays."""

from typing import Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError


def is_many_scopes(scopes: object) -> TypeGuard[NDArray[np.integer[Any]]]:
    return isinstance(scopes, np.ndarray) and scopes.ndim == 2 and scopes.dtype.kind in "iu"


def real_numbers(array: ArrayLike, what: str) -> NDArray[np.float64]:
    try:
        return np.asarray(array).astype(np.float64, casting="same_kind", copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} is no array of real numbers") from error


def checked_indices(scopes: NDArray[np.integer[Any]], variables: int) -> NDArray[np.int32]:
    if scopes.shape[1] == 0:
        raise InputError(f"the scopes have shape {scopes.shape}, expected a column or more")
    if scopes.size and (scopes.min() < 0 or scopes.max() >= variables):
        row, column = np.argwhere((scopes < 0) | (scopes >= variables))[0]
        raise InputError(
            f"row {row} names variable {scopes[row, column]}, "
            f"but the model has {variables} variables"
        )
    return np.ascontiguousarray(scopes, dtype=np.int32)


def checked_tables(tables: ArrayLike, rows: int, shape: tuple[int, ...]) -> NDArray[np.float64]:
    """`shape` is that of the table of the first row."""
    entries = real_numbers(tables, "the table")
    if entries.shape not in (shape, (rows, *shape)):
        raise InputError(
            f"the table has shape {entries.shape}, but row 0 needs {shape}: "
            f"expected that for all rows, or {(rows, *shape)} for one each"
        )
    return np.ascontiguousarray(entries).ravel()


def checked_weights(weights: ArrayLike | None, rows: int) -> NDArray[np.float64]:
    if weights is None:
        return np.empty(0)
    numbers = real_numbers(weights, "`weights`")
    if numbers.shape not in ((), (rows,)):
        raise InputError(f"the weights have shape {numbers.shape}, expected {(rows,)}")
    return np.ascontiguousarray(np.broadcast_to(numbers, rows))
