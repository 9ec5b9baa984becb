"""Marginals and the partition function."""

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
from ._results import SumResult
from ._solve import OnProgress, callbacks, unless_interrupted


def marginals(
    model: Model,
    evidence: Evidence = None,
    *,
    likelihood: Likelihood = None,
    query: Query = None,
    query_file: QueryFile = None,
    on_progress: OnProgress = None,
    stop: threading.Event | None = None,
    **options: Unpack[Options],
) -> SumResult:
    """The posterior of each variable, or of those in `query`, and the probability of the evidence.

    The result says whether it is exact. The other arguments are those of `solve`.
    """
    with require_model(model)._reading() as native:
        (question,) = native_questions(
            model, [evidence], likelihood, query, query_file, options.get("memory_limit")
        )
        settings = options_to_json(model, options)
        values, error = _core.sums(native, settings, question, True, *callbacks(stop, on_progress))
    return unless_interrupted(sum_result(model, values, model.variables, True), error)


def partition(
    model: Model,
    evidence: Evidence = None,
    *,
    likelihood: Likelihood = None,
    on_progress: OnProgress = None,
    stop: threading.Event | None = None,
    **options: Unpack[Options],
) -> SumResult:
    """The probability of the evidence alone: the partition function Z. See `marginals`."""
    with require_model(model)._reading() as native:
        (question,) = native_questions(model, [evidence], likelihood)
        settings = options_to_json(model, options)
        values, error = _core.sums(native, settings, question, False, *callbacks(stop, on_progress))
    return unless_interrupted(sum_result(model, values, model.variables, False), error)


def sum_result(
    model: Model, values: dict[str, Any], variables: Sequence[Hashable], with_marginals: bool
) -> SumResult:
    values.update(
        conflict_fields(model, json.loads(values.pop("report")) if "report" in values else {})
    )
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
