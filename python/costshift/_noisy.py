"""The checks on the arguments of noisy nodes."""

import numbers
from collections.abc import Hashable
from typing import Any

import numpy as np

from ._errors import InputError


def parent_items(given: Any, what: str) -> list[tuple[Hashable, Any]]:
    if not hasattr(given, "items"):
        raise InputError(f"expected {{parent: {what}}}, found {given!r}")
    return list(given.items())


def single_number(number: Any, what: str) -> float:
    if not isinstance(number, numbers.Real):
        raise InputError(f"{what} is {number!r}, expected a number from 0 to 1")
    return float(number)


def flat_chances(table: Any, shape: tuple[int, ...], what: str) -> list[float]:
    try:
        chances = np.asarray(table, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} is not an array of numbers: {error}") from None
    if chances.shape != shape:
        raise InputError(f"{what} has the shape {chances.shape}, expected {shape}")
    return [float(chance) for chance in chances.flat]
