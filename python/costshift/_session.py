"""Many questions about one model."""

import threading
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal, TypeVar, Unpack, cast

import numpy as np

from . import _core
from ._errors import InputError, OptionError
from ._evidence import Cases, Evidence, indexed_frame
from ._frames import frame_of_chances, frame_of_states, predicted_variables, warn_of_rows
from ._model import Model, require_model
from ._options import Options, options_to_json
from ._questions import Likelihood, Query, native_questions
from ._results import Result, SumResult
from ._solve import solve_result, unless_interrupted
from ._sums import sum_result
from ._watching import OnProgress, Trace, Watching

_Frame = TypeVar("_Frame")


class Session:
    """Orders a model once and, if it is narrow, compiles its junction tree.

    The methods are like the functions of the same names. Those that end in `_each` take the
    evidence of many cases, or a data frame with a row for each, and spread them over the threads.
    The options hold for each call, unless it has its own. The session follows the model's
    `set_table`; what is added to the model later does not reach it.
    """

    def __init__(self, model: Model, **options: Unpack[Options]) -> None:
        with require_model(model)._reading() as native:
            self._native = _core.Session(native, options_to_json(model, options))
            self._model = model  # its labels are only ever added to
            self._variables = model.variables
            self._revision = native.revision()
        self._lock = threading.Lock()

    def marginals(
        self,
        evidence: Evidence = None,
        *,
        likelihood: Likelihood = None,
        query: Query = None,
        on_progress: OnProgress = None,
        stop: threading.Event | None = None,
        trace: Trace = None,
        **options: Unpack[Options],
    ) -> SumResult:
        watching = Watching(stop, on_progress, trace)
        (result,), error = self._sums([evidence], likelihood, query, True, options, watching)
        return unless_interrupted(result, error)

    def partition(
        self,
        evidence: Evidence = None,
        *,
        likelihood: Likelihood = None,
        on_progress: OnProgress = None,
        stop: threading.Event | None = None,
        trace: Trace = None,
        **options: Unpack[Options],
    ) -> SumResult:
        watching = Watching(stop, on_progress, trace)
        (result,), error = self._sums([evidence], likelihood, None, False, options, watching)
        return unless_interrupted(result, error)

    def solve(
        self,
        evidence: Evidence = None,
        *,
        likelihood: Likelihood = None,
        query: Query = None,
        on_progress: OnProgress = None,
        stop: threading.Event | None = None,
        trace: Trace = None,
        **options: Unpack[Options],
    ) -> Result:
        """Under the same evidence as the last time, it starts from that answer and its proof."""
        watching = Watching(stop, on_progress, trace)
        (result,), error = self._solve([evidence], likelihood, query, options, watching)
        return unless_interrupted(result, error)

    def marginals_each(
        self,
        cases: Cases,
        *,
        likelihood: Likelihood = None,
        query: Query = None,
        stop: threading.Event | None = None,
        **options: Unpack[Options],
    ) -> list[SumResult]:
        return unless_interrupted(
            *self._sums(cases, likelihood, query, True, options, Watching(stop, None))
        )

    def partition_each(
        self,
        cases: Cases,
        *,
        likelihood: Likelihood = None,
        stop: threading.Event | None = None,
        **options: Unpack[Options],
    ) -> list[SumResult]:
        return unless_interrupted(
            *self._sums(cases, likelihood, None, False, options, Watching(stop, None))
        )

    def solve_each(
        self,
        cases: Cases,
        *,
        likelihood: Likelihood = None,
        query: Query = None,
        stop: threading.Event | None = None,
        **options: Unpack[Options],
    ) -> list[Result]:
        return unless_interrupted(
            *self._solve(cases, likelihood, query, options, Watching(stop, None))
        )

    def predict(
        self,
        frame: _Frame,
        query: Hashable | Iterable[Hashable],
        *,
        missing: Literal["maximise", "sum"] = "maximise",
        **options: Unpack[Options],
    ) -> _Frame:
        """The likeliest states of the query for each row of a frame of pandas or Polars.

        The query's own columns, and those that are no variables, are ignored. As in pgmpy, a row's
        missing cells are maximised together with the query, unless `missing` is "sum". A variable
        that has no column is summed out.
        """
        if missing not in ("maximise", "sum"):
            raise OptionError(f"missing: expected 'maximise' or 'sum', found {missing!r}")
        variables = predicted_variables(self._model, query)
        columns, cells = indexed_frame(self._model, frame, variables)
        with self._asking(options, [*variables, *columns]) as changes:
            found, unproved = self._native.predict(
                cells, columns, variables, missing == "maximise", changes
            )
        values = np.frombuffer(found, np.int32).reshape(-1, len(variables))
        warn_of_rows(values[:, 0] < 0, unproved)
        return cast(_Frame, frame_of_states(self._model, frame, variables, values))

    def predict_proba(
        self, frame: _Frame, query: Hashable | Iterable[Hashable], **options: Unpack[Options]
    ) -> _Frame:
        """The posterior of each variable of the query for each row, in columns VARIABLE_STATE.

        Whatever a row does not observe is summed out.
        """
        variables = predicted_variables(self._model, query)
        columns, cells = indexed_frame(self._model, frame, variables)
        with self._asking(options, [*variables, *columns]) as changes:
            found, inexact = self._native.predict_proba(cells, columns, variables, changes)
        chances = np.frombuffer(found).reshape(
            -1, sum(map(self._model._native.domain_size, variables))
        )
        warn_of_rows(np.isnan(chances[:, 0]), inexact)
        return cast(_Frame, frame_of_chances(self._model, frame, variables, chances))

    @contextmanager
    def _asking(self, options: Mapping[str, Any], variables: Iterable[int] = ()) -> Iterator[str]:
        """Brings the session up to date, and keeps the tables from changing. Yields the options."""
        model = self._model
        for variable in variables:
            if variable >= len(self._variables):
                label = model._variable_label(variable)
                raise InputError(f"variable {label!r} was added after the session began")
        model._askers.append(None)
        try:
            with self._lock:
                if self._revision != model._native.revision():
                    self._native.follow(model._native)
                    self._revision = model._native.revision()
            yield options_to_json(model, options)
        finally:
            model._askers.pop()

    def _sums(
        self,
        cases: Cases,
        likelihood: Likelihood,
        query: Query,
        wants_marginals: bool,
        options: Mapping[str, Any],
        watching: Watching,
    ) -> tuple[list[SumResult], BaseException | None]:
        questions = native_questions(self._model, cases, likelihood, query)
        with self._asking(options) as changes, watching:
            answers, error = self._native.sums(
                questions, changes, wants_marginals, *watching.callbacks
            )
        return [
            sum_result(self._model, values, self._variables, wants_marginals) for values in answers
        ], error

    def _solve(
        self,
        cases: Cases,
        likelihood: Likelihood,
        query: Query,
        options: Mapping[str, Any],
        watching: Watching,
    ) -> tuple[list[Result], BaseException | None]:
        questions = native_questions(self._model, cases, likelihood, query)
        with self._asking(options) as changes, watching:
            answers, error = self._native.solve(questions, changes, *watching.callbacks)
        return [solve_result(self._model, *answer) for answer in answers], error
