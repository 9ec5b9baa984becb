"""What is known and what is asked, from the caller's labels to the solver's indices."""

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from . import _core
from ._errors import InputError
from ._evidence import Cases, Labelled, indexed_cases
from ._files import read_query
from ._model import Model
from ._pandas import StateMatcher, is_frame, is_missing, is_series, is_unlabelled

Likelihood: TypeAlias = Labelled | None
"""Maps variables to weights: one for each state in order, or labelled with every state."""
Query: TypeAlias = Iterable[Hashable] | None
QueryFile: TypeAlias = str | os.PathLike[str] | None


def native_questions(
    model: Model,
    cases: Cases,
    likelihood: Likelihood,
    query: Query = None,
    query_file: QueryFile = None,
    memory_limit: int | str | None = None,
) -> list[_core.Question]:
    weighed = _weighed_variables(likelihood)
    likelihoods = {
        model.variable_index(variable): _weights(model, variable, weights)
        for variable, weights in weighed
    }
    if len(likelihoods) < len(weighed):
        raise InputError("a variable is given two likelihoods")
    indices = None
    if query is not None:
        indices = indexed_query(model, query)
    if query_file is not None:
        indices = read_query(query_file, model, memory_limit) + (indices or [])
    return [_core.Question(case, likelihoods, indices) for case in indexed_cases(model, cases)]


def indexed_query(model: Model, query: Any) -> list[int]:
    is_one = isinstance(query, str) or not isinstance(query, Iterable)
    return [model.variable_index(variable) for variable in ([query] if is_one else query)]


def _weighed_variables(likelihood: Any) -> list[tuple[Any, Any]]:
    if is_frame(likelihood):
        # Its rows are the states of all of its variables, so each column has gaps.
        return [(variable, column.dropna()) for variable, column in likelihood.items()]
    if is_series(likelihood):
        return [pair for pair in likelihood.items() if not is_missing(pair[1])]
    return list((likelihood or {}).items())


def _in_order_of_states(model: Model, variable: Hashable, weights: Any) -> Any:
    """The weights as a sequence, if they are labelled with states."""
    if is_frame(weights) and 1 in weights.shape:
        weights = weights.iloc[:, 0] if weights.shape[1] == 1 else weights.iloc[0]
    if is_series(weights):
        matcher = StateMatcher(model.states(variable))
        if is_unlabelled(weights.index) and matcher.positions(weights.index) is None:
            return weights.tolist()
        pairs = [(matcher.state(state), weight) for state, weight in weights.items()]
    elif isinstance(weights, Mapping):
        pairs = list(weights.items())
    else:
        return weights
    by_index = {model.state_index(variable, state): weight for state, weight in pairs}
    if len(by_index) < len(pairs):
        raise InputError(f"the likelihood of {variable!r} has a state twice")
    for index, state in enumerate(model.states(variable)):
        if index not in by_index:
            raise InputError(f"the likelihood of {variable!r} lacks the state {state!r}")
    return [by_index[index] for index in sorted(by_index)]


def _weights(model: Model, variable: Hashable, weights: Any) -> list[float]:
    weights = _in_order_of_states(model, variable, weights)
    try:
        numbers = np.asarray(weights).astype(np.float64, casting="same_kind")
        return [float(number) for number in numbers.tolist()]
    except (TypeError, ValueError) as error:
        raise InputError(f"the likelihood of {variable!r} is no list of real numbers") from error
