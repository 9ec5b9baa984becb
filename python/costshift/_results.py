"""What the solver reports."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray


class _NamedOnDemand:
    """A large model without names leaves `named_assignment` unset, until it is first read."""

    if not TYPE_CHECKING:  # a type checker would then allow any attribute

        def __getattr__(self, name: str) -> Any:
            if name != "named_assignment":
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
            return vars(self).setdefault(name, dict(enumerate(self.assignment)))


@dataclass(frozen=True, kw_only=True)
class Solution(_NamedOnDemand):
    """One assignment. A model of costs has a `cost` in place of the `log10_value`."""

    assignment: list[int]
    named_assignment: dict[Hashable, Hashable]
    log10_value: float | None = None
    cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class Rule:
    """In a conflict: a constraint, a factor's impossible entries, or the limit on the cost."""

    kind: Literal[
        "clause", "at_most_one", "linear", "all_different", "cardinality", "factor", "cost_limit"
    ]
    index: int | None
    """Among the constraints or among the factors, in the order of adding."""
    name: str | None
    variables: tuple[Hashable, ...]
    description: str = field(repr=False)

    def __str__(self) -> str:
        return self.description


@dataclass(frozen=True, kw_only=True)
class Result(_NamedOnDemand):
    """The outcome of `solve` or `bound`, under the keys of the program's JSON result."""

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    stop_reason: str
    log10_value: float | None
    log10_upper_bound: float | None
    assignment: list[int] | None = field(repr=False)
    """With a query, it has None for each summed variable, which `named_assignment` leaves out."""
    named_assignment: dict[Hashable, Hashable] | None = field(repr=False)
    value_is_exact: bool | None = None
    """With a query: whether `log10_value`, which is then a sum, is exact."""
    solutions: list[Solution] = field(repr=False)
    cost: float | None = None
    cost_lower_bound: float | None = None
    cost_upper_bound: float | None = None
    seconds: float
    threads: int
    nodes: int
    z: int | None
    induced_width: int | None
    iterations: int | None
    order: list[Hashable] = field(repr=False)
    """The elimination order used, which the option `order` takes."""
    json: str = field(repr=False)
    """The result as the program's `--json` prints it."""
    conflict: list[Hashable] | None = None
    """If infeasible: a minimal list of variables whose observations cannot all hold.

    If a model with constraints is impossible whatever is observed, it has the `conflicting_rules`.
    """
    conflicting_rules: list[Rule] | None = None
    """If infeasible: a minimal list of rules that cannot all hold with those observations."""
    internal_error: str | None = None
    """Set if the solver caught a fault of its own. It then claims no bound."""
    resumed: bool = False
    """Whether the run went on from a checkpoint."""
    checkpoint_error: str | None = None
    """Set if the last save of the checkpoint failed."""
    precision_warning: str | None = None
    """Set if the model's scores are too far apart for a proof. It says why."""


@dataclass(frozen=True, kw_only=True, eq=False)
class SumResult:
    """The outcome of `marginals` or `partition`, under the keys of the program's JSON result."""

    status: Literal["exact", "approximate", "infeasible", "unknown"]
    stop_reason: str
    log10_z: float | None
    log10_z_lower_bound: float | None
    log10_z_upper_bound: float | None
    log10_z_interval: tuple[float, float] | None
    confidence: float | None
    marginals: list[NDArray[np.float64] | None] | None = field(repr=False)
    """By index, a probability for each state; None for a variable that was not asked for."""
    named_marginals: dict[Hashable, NDArray[np.float64]] | None = field(repr=False)
    """Those that were asked for, by name, or by index where there is none."""
    seconds: float
    threads: int
    samples_drawn: int
    z: int | None
    induced_width: int | None
    conflict: list[Hashable] | None
    conflicting_rules: list[Rule] | None = None
    internal_error: str | None = None
    precision_warning: str | None = None
    """Set if the model's scores are too far apart for an exact answer. It says why."""
    log10_z_error: float | None = None
    """An estimate of how far `log10_z` may be off: 0 if exact, and never beyond the bounds."""
    marginals_error: float | None = None
    """The same for the probability that is furthest off. It is 1 where nothing is known."""
    count: int | None = None
    """Z itself, if every weight of the model is 0 or 1, and it is known to the last digit."""
    joint: NDArray[np.float64] | None = field(default=None, repr=False)
    """If asked for: the posterior of the query, with an axis for each of its variables."""
    factor_marginals: list[NDArray[np.float64] | None] | None = field(default=None, repr=False)
    """If asked for: the posterior of each factor's scope, shaped like its table, if it has one."""


@dataclass(frozen=True, kw_only=True, eq=False)
class SampleResult(SumResult):
    """The outcome of `sample`. Unless the status is "exact", the samples must be weighted."""

    variables: list[Hashable] = field(repr=False)
    samples: NDArray[np.int32] = field(repr=False)
    """A row for each sample, with the index of a state for each of the `variables`."""
    weights: NDArray[np.float64] = field(repr=False)
    """One for each sample. They add up to 1."""
    effective_samples: float
    """About how many exact samples would tell as much."""


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a run at one event. A model of costs fills the cost fields, not the log10."""

    event: Literal["phase", "solution", "bound", "heartbeat"]
    phase: str
    seconds: float
    nodes: int
    z: int | None
    assignment: list[int] | None = field(repr=False)
    """The new best assignment of a "solution" event."""
    log10_z: float | None = None
    """The estimate so far, in `marginals` and `partition`."""
    log10_value: float | None = None
    log10_upper_bound: float | None = None
    cost: float | None = None
    cost_lower_bound: float | None = None
    cost_upper_bound: float | None = None


@dataclass(frozen=True, kw_only=True)
class Description:
    """The size and structure of a model, once observed and one-valued variables are fixed."""

    variables: int
    factors: int
    max_domain: int
    max_arity: int
    table_entries: int
    induced_width: int
    pseudo_tree_height: int
    order: list[Hashable] = field(repr=False)
    memory: list[dict[str, Any]] = field(repr=False)
    """By rising `z`: the `message_bytes` of MBE and MBE-MM, and the `cluster_bytes` of JGLP."""
    constraints: Sequence[dict[str, Any]] = ()
    """For each `kind` of constraint that the model has: their `count` and `max_arity`."""
    leaves_out_constraints: bool = False
    """Set if they are too large for tables. The structure is then that of the factors alone."""
