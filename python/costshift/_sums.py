"""Marginals, the partition function and samples."""

import json
import threading
from collections.abc import Hashable, Sequence
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._conflicts import conflict_fields
from ._evidence import Evidence
from ._model import Model, require_model
from ._options import Options, options_to_json
from ._questions import Likelihood, Query, QueryFile, native_questions
from ._results import SampleResult, SumResult
from ._solve import unless_interrupted
from ._watching import OnProgress, Trace, Watching


def marginals(
    model: Model,
    evidence: Evidence = None,
    *,
    likelihood: Likelihood = None,
    query: Query = None,
    query_file: QueryFile = None,
    on_progress: OnProgress = None,
    stop: threading.Event | None = None,
    trace: Trace = None,
    **options: Unpack[Options],
) -> SumResult:
    """The posterior of each variable, or of those in `query`, and the probability of the evidence.

    The result says whether it is exact. The other arguments are those of `solve`.
    """
    with require_model(model)._reading() as native, Watching(stop, on_progress, trace) as watching:
        (question,) = native_questions(
            model, [evidence], likelihood, query, query_file, options.get("memory_limit")
        )
        settings = options_to_json(model, options)
        values, error = _core.sums(native, settings, question, True, *watching.callbacks)
    return unless_interrupted(sum_result(model, values, model.variables, True), error)


def partition(
    model: Model,
    evidence: Evidence = None,
    *,
    likelihood: Likelihood = None,
    on_progress: OnProgress = None,
    stop: threading.Event | None = None,
    trace: Trace = None,
    **options: Unpack[Options],
) -> SumResult:
    """The probability of the evidence alone: the partition function Z. See `marginals`."""
    with require_model(model)._reading() as native, Watching(stop, on_progress, trace) as watching:
        (question,) = native_questions(model, [evidence], likelihood)
        settings = options_to_json(model, options)
        values, error = _core.sums(native, settings, question, False, *watching.callbacks)
    return unless_interrupted(sum_result(model, values, model.variables, False), error)


def sample(
    model: Model,
    evidence: Evidence = None,
    *,
    likelihood: Likelihood = None,
    query: Query = None,
    query_file: QueryFile = None,
    on_progress: OnProgress = None,
    stop: threading.Event | None = None,
    **options: Unpack[Options],
) -> SampleResult:
    """Draws `samples` assignments from the posterior, of the `query` or of all variables.

    They are exact where a junction tree fits, and must otherwise be weighted. A `seed` gives the
    same ones on any number of threads.
    """
    with require_model(model)._reading() as native, Watching(stop, on_progress) as watching:
        (question,) = native_questions(
            model, [evidence], likelihood, query, query_file, options.get("memory_limit")
        )
        settings = options_to_json(model, options)
        values, rows, shares, effective, error = _core.sample(
            native, settings, question, *watching.callbacks
        )
    variables = (
        model.variables
        if question.query is None
        else list(map(model._variable_label, question.query))
    )
    weights = np.frombuffer(shares)
    result = SampleResult(
        **vars(sum_result(model, values, variables, False)),
        variables=variables,
        samples=np.frombuffer(rows, np.int32).reshape(len(weights), len(variables)),
        weights=weights,
        effective_samples=effective,
    )
    return unless_interrupted(result, error)


def _table(entries: bytearray, shape: tuple[int, ...]) -> NDArray[np.float64]:
    return np.ndarray(shape, np.float64, entries)


def sum_result(
    model: Model, values: dict[str, Any], variables: Sequence[Hashable], with_marginals: bool
) -> SumResult:
    values.update(
        conflict_fields(model, json.loads(values.pop("report")) if "report" in values else {})
    )
    if "joint" in values:
        values["joint"] = _table(*values["joint"])
    if "factor_marginals" in values:
        values["factor_marginals"] = [one and _table(*one) for one in values["factor_marginals"]]
    chances, ends = np.frombuffer(values.pop("chances")), values.pop("ends")
    if not with_marginals or values["log10_z"] is None:
        return SumResult(**values, marginals=None, named_marginals=None)
    arrays: list[NDArray[np.float64] | None]
    if ends and ends[0] > 0 and ends == list(range(ends[0], len(chances) + 1, ends[0])):
        arrays = list(chances.reshape(len(ends), -1))  # far quicker than slices
    else:
        spans = zip([0, *ends], ends, strict=False)
        arrays = [chances[start:end] if start < end else None for start, end in spans]
    named = {name: one for name, one in zip(variables, arrays, strict=False) if one is not None}
    return SumResult(**values, marginals=arrays, named_marginals=named)
