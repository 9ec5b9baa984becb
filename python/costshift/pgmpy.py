"""costshift as an inference class of pgmpy, which this module needs."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray
from pgmpy.factors.discrete import DiscreteFactor
from pgmpy.inference import Inference
from pgmpy.models import JunctionTree

from ._errors import Error, InputError, warn
from ._options import Options
from ._pgmpy import aligned_table, from_pgmpy
from ._results import Result, SumResult
from ._session import Session

__all__ = ["CostshiftInference"]


class CostshiftInference(Inference):
    """Stands in for `VariableElimination`, on the network as it is now.

    The options are those of a `Session`. An answer that is not exact within their limits comes
    with a RuntimeWarning, and impossible evidence raises InputError. The methods accept pgmpy's
    `elimination_order` and `show_progress`, and ignore them.
    """

    def __init__(self, model: Any, **options: Unpack[Options]) -> None:
        super().__init__(model)
        self._options = options
        self._tables = from_pgmpy(model)
        self._session = Session(self._tables, **options)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_session"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._session = Session(self._tables, **self._options)

    def query(
        self,
        variables: Iterable[Hashable],
        evidence: Mapping[Any, Any] | None = None,
        virtual_evidence: Iterable[Any] | None = None,
        elimination_order: object = None,
        joint: bool = True,
        show_progress: bool = False,
    ) -> Any:
        """The joint posterior as a `DiscreteFactor`, or else a dict with one for each variable.

        As in pgmpy, that of a Markov network is not normalised.
        """
        query = self._checked(variables, evidence)
        if not query:
            raise InputError("variables: expected at least one to query")
        likelihood = self._likelihood(virtual_evidence)
        sums = self._session.marginals(evidence, likelihood=likelihood, query=query, joint=joint)
        _require_answer(sums, sums.log10_z is not None)
        is_normalised = hasattr(self.model, "get_cpds") or isinstance(self.model, JunctionTree)
        total = 1 if is_normalised else np.power(10.0, sums.log10_z or 0)
        if sums.joint is not None:
            return self._factor(query, total * sums.joint)
        marginals = sums.named_marginals or {}
        return {
            variable: self._factor([variable], total * marginals[variable]) for variable in query
        }

    def map_query(
        self,
        variables: Iterable[Hashable] | None = None,
        evidence: Mapping[Any, Any] | None = None,
        virtual_evidence: Iterable[Any] | None = None,
        elimination_order: object = None,
        show_progress: bool = False,
    ) -> dict[Hashable, Hashable]:
        """The likeliest states of the variables, with the others summed out. Default: of all."""
        query = self._checked(() if variables is None else variables, evidence)
        unobserved = [
            variable for variable in self._tables.variables if variable not in (evidence or {})
        ]
        sums_some = 0 < len(query) < len(unobserved)
        result = self._session.solve(
            evidence,
            likelihood=self._likelihood(virtual_evidence),
            query=query if sums_some else None,
        )
        _require_answer(result, result.assignment is not None)
        states = result.named_assignment or {}
        return {variable: states[variable] for variable in query or unobserved}

    def _checked(
        self, variables: Iterable[Hashable], evidence: Mapping[Any, Any] | None
    ) -> list[Hashable]:
        query: list[Hashable] = list(
            dict.fromkeys([variables] if isinstance(variables, str) else variables)
        )
        for variable in query:
            if variable not in self.variables:
                raise InputError(f"variables: the network has no node {variable!r}")
            if variable in (evidence or {}):
                raise InputError(f"{variable!r} is both in `variables` and in `evidence`")
        return query

    def _likelihood(self, virtual_evidence: Iterable[Any] | None) -> dict[Hashable, Any]:
        likelihood: dict[Hashable, Any] = {}
        for factor in virtual_evidence or ():
            if len(getattr(factor, "variables", ())) != 1:
                raise InputError("virtual_evidence: expected tables over one variable each")
            (variable,) = factor.variables
            weights = aligned_table(factor, [self._tables.states(variable)])
            likelihood[variable] = likelihood.get(variable, 1) * weights
        return likelihood

    def _factor(self, variables: list[Hashable], table: NDArray[np.float64]) -> Any:
        states = {variable: self._tables.states(variable) for variable in variables}
        return DiscreteFactor(variables, table.shape, table, state_names=states)


def _require_answer(result: Result | SumResult, has_answer: bool) -> None:
    if result.status == "infeasible":
        raise InputError(
            f"the evidence is impossible; these observations conflict: {result.conflict}"
        )
    if not has_answer:
        raise Error(f"the run stopped ({result.stop_reason}) before it had an answer")
    if result.status not in ("exact", "optimal"):
        warn("the network is too wide for an exact answer within the limits", RuntimeWarning)
