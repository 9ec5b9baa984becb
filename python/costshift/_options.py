"""Keyword options, which reach the solver as a JSON configuration."""

import json
import operator
import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Literal, SupportsIndex, TypedDict

import numpy as np

from . import _core
from ._errors import OptionError
from ._model import Model
from ._start import Start, indexed_start


class Options(TypedDict, total=False):
    """The keywords of the functions that run the solver. None leaves the choice to it."""

    threads: int | None
    use_caller_arena: bool
    time_limit: float | None
    memory_limit: int | str | None
    seed: int
    heuristic: Literal["auto", "mbe", "mbe-mm", "fglp+mbe", "jglp", "fglp+jglp+mbe-mm"]
    search: Literal["auto", "and-or", "dynamic"]
    method: Literal["be", "mbe", "mbe-mm", "lp", "fglp", "jglp"]
    z: int | None
    solutions: int
    order: Iterable[Hashable] | None
    order_trials: int | None
    iterations: int | None
    schedule: Literal["annealed", "paper"]
    convergence: float
    simplify: bool
    local_search: bool
    cache_size: int | str | None
    node_limit: int | None
    tune: list[str]
    samples: int | None
    checkpoint: str | os.PathLike[str] | None
    checkpoint_every: float
    start: Start
    gap: float | str | None
    cutoff: float | None
    within: float | None
    min_distance: int
    beta: float | None
    joint: bool
    factor_marginals: bool


def default_options() -> Options:
    """Every option with its default."""
    options: Options = json.loads(_core.default_options())
    return options


def options_to_json(model: Model, options: Mapping[str, Any]) -> str:
    if not options:
        return "{}"
    plain = {
        key: _plain(key, value) for key, value in options.items() if key not in ("order", "start")
    }
    if "start" in options:
        plain["start"] = indexed_start(model, options["start"])
    if plain.get("solutions") == 1:  # which the solver would take for no cap at all
        plain.update(within=None, min_distance=1)
    order = options.get("order")
    if order is not None:
        if isinstance(order, str) or not isinstance(order, Iterable):
            raise OptionError(f"order: expected a list of variables, found {order!r}")
        plain["order"] = [model.variable_index(variable) for variable in order]
    return json.dumps(plain)


def checked_slices(slices: object) -> int:
    if isinstance(slices, SupportsIndex) and not isinstance(slices, bool):
        count = operator.index(slices)
        if 0 < count < 2**31:
            return count
    raise OptionError(f"slices: found {slices!r}, expected a whole number from 1")


def _plain(key: str, value: object) -> object:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    try:
        json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        raise OptionError(f"{key}: {value!r} is not a valid value") from None
    return value
