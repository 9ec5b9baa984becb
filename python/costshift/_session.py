"""Many questions about one model."""

import threading
from typing import Unpack

from . import _core
from ._evidence import Cases, Evidence
from ._model import Model, require_model
from ._options import Options, options_to_json
from ._questions import Likelihood, Query, native_questions
from ._results import Result, SumResult
from ._solve import OnProgress, callbacks, solve_result, unless_interrupted
from ._sums import sum_result


class Session:
    """Orders a model once and, if it is narrow, compiles its junction tree.

    The methods are like the functions of the same names. Those that end in `_each` take the
    evidence of many cases, or a pandas frame with a row for each, and spread them over the threads.
    The limits hold for each call. Later changes to the model do not reach the session.
    """

    def __init__(self, model: Model, **options: Unpack[Options]) -> None:
        with require_model(model)._reading() as native:
            self._native = _core.Session(native, options_to_json(model, options))
            self._model = model  # for its labels, which are only ever added to
            self._variables = model.variables

    def marginals(
        self,
        evidence: Evidence = None,
        *,
        likelihood: Likelihood = None,
        query: Query = None,
        on_progress: OnProgress = None,
        stop: threading.Event | None = None,
    ) -> SumResult:
        (result,), error = self._sums([evidence], likelihood, query, True, stop, on_progress)
        return unless_interrupted(result, error)

    def partition(
        self,
        evidence: Evidence = None,
        *,
        likelihood: Likelihood = None,
        on_progress: OnProgress = None,
        stop: threading.Event | None = None,
    ) -> SumResult:
        (result,), error = self._sums([evidence], likelihood, None, False, stop, on_progress)
        return unless_interrupted(result, error)

    def solve(
        self,
        evidence: Evidence = None,
        *,
        likelihood: Likelihood = None,
        query: Query = None,
        on_progress: OnProgress = None,
        stop: threading.Event | None = None,
    ) -> Result:
        (result,), error = self._solve([evidence], likelihood, query, stop, on_progress)
        return unless_interrupted(result, error)

    def marginals_each(
        self,
        cases: Cases,
        *,
        likelihood: Likelihood = None,
        query: Query = None,
        stop: threading.Event | None = None,
    ) -> list[SumResult]:
        return unless_interrupted(*self._sums(cases, likelihood, query, True, stop))

    def partition_each(
        self,
        cases: Cases,
        *,
        likelihood: Likelihood = None,
        stop: threading.Event | None = None,
    ) -> list[SumResult]:
        return unless_interrupted(*self._sums(cases, likelihood, None, False, stop))

    def solve_each(
        self,
        cases: Cases,
        *,
        likelihood: Likelihood = None,
        query: Query = None,
        stop: threading.Event | None = None,
    ) -> list[Result]:
        return unless_interrupted(*self._solve(cases, likelihood, query, stop))

    def _sums(
        self,
        cases: Cases,
        likelihood: Likelihood,
        query: Query,
        wants_marginals: bool,
        stop: threading.Event | None,
        on_progress: OnProgress = None,
    ) -> tuple[list[SumResult], BaseException | None]:
        questions = native_questions(self._model, cases, likelihood, query)
        answers, error = self._native.sums(
            questions, wants_marginals, *callbacks(stop, on_progress)
        )
        return [
            sum_result(self._model, values, self._variables, wants_marginals) for values in answers
        ], error

    def _solve(
        self,
        cases: Cases,
        likelihood: Likelihood,
        query: Query,
        stop: threading.Event | None,
        on_progress: OnProgress = None,
    ) -> tuple[list[Result], BaseException | None]:
        questions = native_questions(self._model, cases, likelihood, query)
        answers, error = self._native.solve(questions, *callbacks(stop, on_progress))
        return [solve_result(self._model, *answer) for answer in answers], error
