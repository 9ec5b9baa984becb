"""Models from the networks of pgmpy, which is not imported."""

from collections.abc import Callable, Container, Hashable, Iterable
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ._errors import InputError, InputWarning, OptionError, warn
from ._model import Model
from ._options import checked_slices

_States: TypeAlias = dict[Hashable, list[Hashable]]


class SliceNode(NamedTuple):
    """A node in one slice. It equals pgmpy's pair, and its text is its name in a file."""

    node: Hashable
    time_slice: int

    def __repr__(self) -> str:
        return repr(tuple(self))

    def __str__(self) -> str:
        return f"{self.node}_{self.time_slice}"


def from_pgmpy(network: Any, *, slices: int | None = None) -> Model:
    """Converts a discrete Bayesian network, Markov network, factor graph or junction tree of pgmpy.

    A DynamicBayesianNetwork is unrolled to `slices`, with a variable `(node, slice)` for each node
    and slice. Without `slices` it gets two, and a warning.
    """
    if hasattr(network, "get_inter_edges"):
        if slices is None:
            warn("the dynamic network is unrolled to 2 slices; choose with slices=", InputWarning)
        return _unrolled(network, 2 if slices is None else checked_slices(slices))
    factors = _factors(network)
    if slices is not None:
        raise OptionError(f"slices: a {type(network).__name__} is not a dynamic network")

    states = _states(factors, lambda variable: variable)
    model = Model()
    has_cliques = "ClusterGraph" in [kind.__name__ for kind in type(network).__mro__]
    for node in states if has_cliques else network.nodes():
        if node in states:
            model.add_variable(node, states[node])
        elif not _is_factor_node(network, node, states):
            raise InputError(f"no factor mentions {node!r}, so its states are unknown")
    for factor in factors:
        table = aligned_table(factor, [states[variable] for variable in factor.variables])
        if not _add_as_noisy_or(model, factor, table):
            model.add_factor(factor.variables, table)
    return model


def _add_as_noisy_or(model: Model, cpd: Any, table: Any) -> bool:
    """Returns False unless it is a NoisyORCPD whose table is still that of its parameters."""
    strengths = list(getattr(cpd, "prob_values", []))
    if table.shape != (2,) * (1 + len(strengths)) or not strengths:
        return False
    absent = reduce(np.multiply.outer, [np.array([1 - strength, 1]) for strength in strengths])
    if not np.allclose(table, [1 - absent, absent], rtol=0, atol=1e-14):
        return False
    rows = [[[strength, 1 - strength], [0, 1]] for strength in strengths]  # "True" is first
    with np.errstate(divide="ignore"):
        draws = np.log10(np.append(rows, [0, 1]))
    child, *parents = map(model.variable_index, cpd.variables)
    model._native.add_noisy_node(child, parents, draws.tolist(), True)
    return True


def _unrolled(network: Any, slices: int) -> Model:
    nodes = list(dict.fromkeys(node for node, _ in network.nodes()))
    states = _states(network.cpds, lambda variable: variable[0])
    given = {tuple(cpd.variable): cpd for cpd in reversed(network.cpds)}  # pgmpy uses the first
    with_past = {child[0] for _, child in network.get_inter_edges()}

    def cpd_of(node: Hashable, time_slice: int) -> Any:
        # Like pgmpy, let one CPD serve all slices of a node that has no parent in the past.
        other = None if node in with_past else given.get((node, 1 - time_slice))
        cpd = given.get((node, time_slice), other)
        if cpd is None:
            raise InputError(f"node {(node, time_slice)!r} has no CPD")
        if any(not 0 <= cpd.variable[1] - when <= time_slice for _, when in cpd.variables):
            raise InputError(f"the CPD of {(node, time_slice)!r} has a parent in the wrong slice")
        return cpd

    cpds = [[cpd_of(node, time_slice) for node in nodes] for time_slice in range(min(slices, 2))]
    tables = [
        [aligned_table(cpd, [states[node] for node, _ in cpd.variables]) for cpd in of_slice]
        for of_slice in cpds
    ]
    model = Model()
    for time_slice in range(slices):
        for node in nodes:
            model.add_variable(SliceNode(node, time_slice), states[node])
        for cpd, table in zip(cpds[min(time_slice, 1)], tables[min(time_slice, 1)], strict=True):
            shift = time_slice - cpd.variable[1]
            model.add_factor([(node, when + shift) for node, when in cpd.variables], table)
    return model


def _factors(network: Any) -> list[Any]:
    if hasattr(network, "get_cpds"):
        factors = list(network.get_cpds())
        defined = {cpd.variable for cpd in factors}
        for node in network.nodes():
            if node not in defined:
                raise InputError(f"node {node!r} has no CPD")
    elif hasattr(network, "get_factors"):
        factors = list(network.get_factors())
    else:
        kind = type(network).__name__
        raise InputError(f"expected a Bayesian or Markov network of pgmpy, found {kind}")
    for factor in factors:
        if not hasattr(factor, "state_names"):
            raise InputError(f"only discrete tables are supported, not {type(factor).__name__}")
    return factors


def _is_factor_node(network: Any, node: Hashable, variables: Container[Hashable]) -> bool:
    """In a factor graph, a factor's node is the factor or, from `to_factor_graph`, only a name."""
    if not hasattr(network, "get_factor_nodes"):
        return False
    return hasattr(node, "variables") or any(other in variables for other in network[node])


def _own_states(factor: Any, axis: int) -> list[Hashable]:
    """A factor may name the states of only some of its variables. The others' are numbered."""
    numbers = range(factor.cardinality[axis])
    return list(factor.state_names.get(factor.variables[axis], numbers))


def _is_numbered(states: list[Hashable]) -> bool:
    return all(type(state) is int and state == index for index, state in enumerate(states))


def _states(factors: Iterable[Any], key_of: Callable[[Any], Hashable]) -> _States:
    """The states of each variable, from the first factor that names them."""
    states: _States = {}
    for factor in factors:
        for axis, variable in enumerate(factor.variables):
            own = _own_states(factor, axis)
            known = states.setdefault(key_of(variable), own)
            if _is_numbered(known) and len(own) == len(known) and set(own) != set(known):
                states[key_of(variable)] = own
    return states


def aligned_table(factor: Any, states: list[list[Hashable]]) -> Any:
    """The factor's table, with each axis in the order of the model's states."""
    table = np.asarray(factor.values)
    for axis, wanted in enumerate(states):
        variable = factor.variables[axis]
        own = _own_states(factor, axis)
        is_named = variable in factor.state_names
        if is_named and set(own) == set(wanted):
            if own != wanted:
                table = table.take([own.index(state) for state in wanted], axis=axis)
        elif not _is_numbered(own) or len(own) != len(wanted):
            raise InputError(f"tables disagree on the states of {variable!r}: {wanted} and {own}")
    return table
