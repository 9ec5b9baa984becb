"""costshift as a sampler of dimod, which this module needs."""

import math
import operator
from numbers import Real
from typing import Any, NamedTuple, SupportsIndex

import dimod
import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, OptionError
from ._model import Model
from ._solve import solve
from ._sums import sample

__all__ = ["CostshiftSampler"]

_OPTIONS = ("seed", "time_limit", "threads", "memory_limit")
_OF_LISTS = ("within", "min_distance")


class _Biases(NamedTuple):
    """A model's terms, with its variables numbered in their order."""

    linear: NDArray[np.float64]
    pairs: NDArray[np.int64]
    quadratic: NDArray[np.float64]
    levels: NDArray[np.int8]
    """What a variable's two states stand for."""

    @property
    def all(self) -> NDArray[np.float64]:
        return np.concatenate([self.linear, self.quadratic])

    def as_model(self, factor: float, *, costs: bool = False) -> Model:
        """With the energy times the factor, as whole costs or as log10 values."""
        model = Model(costs=costs)
        singles = model.add_variables(len(self.linear), 2)[:, None]
        add = model.add_costs if costs else model.add_scores
        for scopes, table, biases in (
            (singles, self.levels, self.linear),
            (self.pairs, np.outer(self.levels, self.levels), self.quadratic),
        ):
            weights = np.round(factor * biases) if costs else factor * biases
            add(scopes[weights != 0], table, weights=weights[weights != 0])
        return model


class CostshiftSampler(dimod.Sampler):
    """Finds the lowest states of a binary quadratic model with a proof, or samples them."""

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in ("num_reads", "beta", *_OF_LISTS, *_OPTIONS)}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(
        self, bqm: Any, num_reads: int | None = None, beta: float | None = None, **parameters: Any
    ) -> Any:
        """The `num_reads` lowest states, or with `beta` as many samples. The default is one.

        `info` has the `status`, and a `lower_bound` on the energy. With `beta` it has the natural
        `log_partition_function` too, and the record has a `weight` for each sample, which matters
        unless the status is "exact". The other parameters are costshift's options of their names.
        """
        options = self.remove_unknown_kwargs(**parameters)
        options = {name: value for name, value in options.items() if value is not None}
        if num_reads is not None and (
            not isinstance(num_reads, SupportsIndex) or not 1 <= operator.index(num_reads) <= 10**9
        ):
            raise OptionError(
                f"num_reads: expected a whole number from 1 to 10^9, found {num_reads!r}"
            )
        biases = _biases_of(bqm)
        if beta is None:
            if num_reads is not None:
                options["solutions"] = num_reads
            states, info = _lowest_states(biases, options)
            vectors = {}
        else:
            beta = _number_from_zero("beta", beta)
            states, info, weights = _boltzmann_samples(biases, beta, num_reads or 1, options)
            vectors = {"weight": weights}
            if info["log_partition_function"] is not None:
                info["log_partition_function"] -= beta * float(bqm.offset)
        if info["lower_bound"] is not None:
            info["lower_bound"] += float(bqm.offset)
        rows = biases.levels[states]
        if not bqm.variables:  # dimod's samplers give no sample of nothing
            rows, vectors = rows[:0], {name: vector[:0] for name, vector in vectors.items()}
        return dimod.SampleSet.from_samples_bqm(
            (rows, list(bqm.variables)), bqm, info=info, **vectors
        )


def _number_from_zero(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise OptionError(f"{name}: expected a number from 0 up, found {value!r}")
    return float(value)


def _biases_of(bqm: Any) -> _Biases:
    if not isinstance(bqm, dimod.BinaryQuadraticModel):
        raise TypeError(f"expected a dimod.BinaryQuadraticModel, found {type(bqm).__name__}")
    linear, (rows, columns, quadratic), _ = bqm.to_numpy_vectors(list(bqm.variables))
    biases = _Biases(
        np.asarray(linear, np.float64),
        np.stack([rows, columns], axis=1).astype(np.int64),
        np.asarray(quadratic, np.float64),
        np.array(sorted(bqm.vartype.value), np.int8),
    )
    if not np.isfinite(biases.all).all():
        raise InputError("bqm: every bias must be finite")
    return biases


def _factor_to_whole_numbers(biases: NDArray[np.float64]) -> float | None:
    """A model of spins has quarters where its binary form has whole numbers."""
    for factor in (1, 4, 100, 10_000):
        scaled = factor * biases
        is_whole = np.allclose(scaled, np.round(scaled), rtol=1e-14, atol=0)
        if is_whole and np.abs(scaled).sum() < 2**48:
            return factor
    return None


def _lowest_states(
    biases: _Biases, options: dict[str, Any]
) -> tuple[NDArray[np.int32], dict[str, Any]]:
    whole = _factor_to_whole_numbers(biases.all)
    # A proof holds to 1e-6 in log10, which is then a billionth of the largest bias.
    factor = whole or -1000 / max(float(np.abs(biases.all).max()), 1e-300)
    if "within" in options:
        options["within"] = _number_from_zero("within", options["within"]) * abs(factor)
    result = solve(biases.as_model(factor, costs=whole is not None), **options)
    bound = result.cost_lower_bound if whole else result.log10_upper_bound
    states = np.array([solution.assignment for solution in result.solutions], np.int32)
    return states.reshape(len(result.solutions), len(biases.linear)), {
        "status": result.status,
        "stop_reason": result.stop_reason,
        "lower_bound": None if bound is None else float(bound / factor),
    }


def _boltzmann_samples(
    biases: _Biases, beta: float, count: int, options: dict[str, Any]
) -> tuple[NDArray[np.int32], dict[str, Any], NDArray[np.float64]]:
    for name in options.keys() & _OF_LISTS:
        raise OptionError(f"{name}: it applies to the lowest states; leave out this or beta")
    drawn = sample(biases.as_model(-beta / math.log(10)), samples=count, **options)
    ceiling = drawn.log10_z_upper_bound
    info = {
        "status": drawn.status,
        "stop_reason": drawn.stop_reason,
        "log_partition_function": None if drawn.log10_z is None else drawn.log10_z * math.log(10),
        # No state weighs more than all together.
        "lower_bound": -ceiling * math.log(10) / beta
        if beta and ceiling is not None
        else -float(np.abs(biases.all).sum()),
        "effective_samples": drawn.effective_samples,
    }
    return drawn.samples, info, drawn.weights
