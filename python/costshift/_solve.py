"""Running the solver."""

import json
import threading
from collections.abc import Callable, Hashable, Mapping
from dataclasses import fields
from typing import Any, TypeVar, Unpack

from . import _core
from ._conflicts import conflict_fields
from ._errors import SolveInterrupted
from ._evidence import Evidence, indexed_evidence
from ._model import Model, require_model
from ._options import Options, options_to_json
from ._questions import Likelihood, Query, QueryFile, native_questions
from ._results import Description, Result, Solution
from ._watching import OnProgress, Trace, Watching

_Answer = TypeVar("_Answer")
_MANY_VALUES = 20_000


def solve(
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
) -> Result:
    """Finds the best assignment that agrees with the evidence, and proves it best.

    `evidence` maps variables to states, and `likelihood` to a weight for each state. With a `query`
    it maximises those variables and sums out the rest. `on_progress` is called on the calling
    thread; an exception from it ends the run and is raised here. Setting `stop` ends the run with
    its best result. `trace` is a file for the events.
    Ctrl-C raises SolveInterrupted, a KeyboardInterrupt that holds the best result.
    """
    (question,) = native_questions(
        require_model(model), [evidence], likelihood, query, query_file, options.get("memory_limit")
    )
    return _run(_core.solve, model, question, options, Watching(stop, on_progress, trace))


def bound(
    model: Model,
    evidence: Evidence = None,
    *,
    on_progress: OnProgress = None,
    stop: threading.Event | None = None,
    trace: Trace = None,
    **options: Unpack[Options],
) -> Result:
    """Bounds the best value by `method`, and decodes an assignment. Otherwise like `solve`."""
    (question,) = native_questions(require_model(model), [evidence], None)
    return _run(_core.bound, model, question, options, Watching(stop, on_progress, trace))


def describe(model: Model, evidence: Evidence = None, **options: Unpack[Options]) -> Description:
    """The model's size, its induced width, and the memory that each z needs."""
    with require_model(model)._reading() as native:
        facts = _core.describe(
            native, options_to_json(model, options), indexed_evidence(model, evidence)
        )
    facts["order"] = [model._variable_label(variable) for variable in facts["order"]]
    return Description(**facts)


def simd_target() -> str:
    """The instruction set that the table kernels use on this machine, such as "AVX2"."""
    return _core.simd_target()


def _run(
    engine: Callable[..., tuple[tuple[str, list[int], list[int] | None], BaseException | None]],
    model: Model,
    question: _core.Question,
    options: Mapping[str, Any],
    watching: Watching,
) -> Result:
    with model._reading() as native, watching:
        settings = options_to_json(model, options)
        answer, error = engine(native, settings, question, *watching.callbacks)
    return unless_interrupted(solve_result(model, *answer), error)


def unless_interrupted(answer: _Answer, error: BaseException | None) -> _Answer:
    if isinstance(error, KeyboardInterrupt):
        interrupted = SolveInterrupted()
        interrupted.result = answer
        raise interrupted from None
    if error is not None:
        raise error
    return answer


def solve_result(model: Model, report: str, order: list[int], best: list[int] | None) -> Result:
    if best is None:
        values = json.loads(report)
    else:
        start = report.index('"assignment": [')
        values = json.loads(
            report[:start] + '"assignment": 0' + report[report.index("]", start) + 1 :]
        )
        values["assignment"] = best
    entries = values.get("solutions", [] if values["assignment"] is None else [values])
    # On an image or a long list, dicts of indices would take more time and memory than the solver.
    is_deferred = (
        "value_is_exact" not in values
        and len(entries) * len(values["assignment"] or ()) > _MANY_VALUES
        and not model._has_labels()
    )

    def named(assignment: list[Any]) -> dict[Hashable, Hashable]:
        pairs = () if is_deferred else enumerate(assignment)
        return model._named(pair for pair in pairs if pair[1] is not None)

    solutions = [
        Solution(
            assignment=entry["assignment"],
            named_assignment=named(entry["assignment"]),
            log10_value=entry["log10_value"],
            cost=entry.get("cost"),
        )
        for entry in entries
    ]
    values.update(
        solutions=solutions,
        named_assignment=solutions[0].named_assignment if solutions else None,
        order=[model._variable_label(variable) for variable in order],
        json=report,
        resumed=values.get("resumed", False),
    )
    values.update(conflict_fields(model, values))
    result = Result(**{field.name: values.get(field.name) for field in fields(Result)})
    for holder in (result, *solutions) if is_deferred else ():
        del vars(holder)["named_assignment"]
    return result
