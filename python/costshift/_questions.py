"""What is known and what is asked, from the caller's labels to the solver's indices."""

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from . import _core
from ._errors import InputError
from ._model import Model

Evidence: TypeAlias = Mapping[Any, Any] | None
"""Maps variables to their observed states."""
Likelihood: TypeAlias = Mapping[Any, Any] | None
"""Maps variables to weights: one for each state in order, or a mapping from every state."""
Query: TypeAlias = Iterable[Hashable] | None
QueryFile: TypeAlias = str | os.PathLike[str] | None


def native_questions(
    model: Model,
    cases: Iterable[Evidence],
    likelihood: Likelihood,
    query: Query = None,
    query_file: QueryFile = None,
) -> list[_core.Question]:
    likelihoods = {
        model.variable_index(variable): _weights(model, variable, weights)
        for variable, weights in (likelihood or {}).items()
    }
    if len(likelihoods) < len(likelihood or {}):
        raise InputError("a variable is given two likelihoods")
    indices = None
    if query is not None:
        variables = [query] if isinstance(query, str) else query
        indices = [model.variable_index(variable) for variable in variables]
    if query_file is not None:
        indices = _core.read_query(os.fspath(query_file), model._native) + (indices or [])
    return [_core.Question(model._indexed(case or {}), likelihoods, indices) for case in cases]


def _weights(model: Model, variable: Hashable, weights: Any) -> list[float]:
    if isinstance(weights, Mapping):
        by_index = {model.state_index(variable, state): weights[state] for state in weights}
        weights = [by_index[index] for index in sorted(by_index)]
    try:
        numbers = np.asarray(weights).astype(np.float64, casting="same_kind")
        return [float(number) for number in numbers.tolist()]
    except (TypeError, ValueError) as error:
        raise InputError(f"the likelihood of {variable!r} is no list of real numbers") from error
