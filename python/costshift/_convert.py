"""Models from the networks of pgmpy and pyAgrum. Neither library is imported."""

from collections.abc import Container, Hashable
from typing import Any

import numpy as np

from ._errors import InputError
from ._model import Model


def from_pgmpy(network: Any) -> Model:
    """Converts a discrete Bayesian network, Markov network or factor graph of pgmpy."""
    factors = _pgmpy_factors(network)
    states: dict[Hashable, list[Hashable]] = {}
    for factor in factors:
        for variable in factor.variables:
            states.setdefault(variable, list(factor.state_names[variable]))

    model = Model()
    for node in network.nodes():
        if node in states:
            model.add_variable(node, states[node])
        elif not _is_factor_node(network, node, states):
            raise InputError(f"no factor mentions {node!r}, so its states are unknown")
    for factor in factors:
        model.add_factor(factor.variables, _aligned_table(factor, states))
    return model


def from_pyagrum(network: Any) -> Model:
    """Converts a BayesNet or MarkovRandomField of pyAgrum."""
    if hasattr(network, "factors"):
        tables = [network.factor(scope) for scope in network.factors()]
    elif hasattr(network, "cpt") and not hasattr(network, "utility"):
        tables = [network.cpt(node) for node in sorted(network.nodes())]
    else:
        raise InputError(f"expected a BayesNet or MarkovRandomField, found {_kind(network)}")

    model = Model()
    for node in sorted(network.nodes()):
        variable = network.variable(node)
        model.add_variable(variable.name(), variable.labels())
    for table in tables:
        # pyAgrum's first variable is the last axis of its array.
        scope = [table.variable(axis).name() for axis in reversed(range(table.nbrDim()))]
        model.add_factor(scope, table.toarray())
    return model


def _pgmpy_factors(network: Any) -> list[Any]:
    if hasattr(network, "get_cpds"):
        factors = list(network.get_cpds())
        defined = {cpd.variable for cpd in factors}
        for node in network.nodes():
            if node not in defined:
                raise InputError(f"node {node!r} has no CPD")
    elif hasattr(network, "get_factors"):
        factors = list(network.get_factors())
    else:
        raise InputError(f"expected a Bayesian or Markov network of pgmpy, found {_kind(network)}")
    for factor in factors:
        if not hasattr(factor, "state_names"):
            raise InputError(f"only discrete tables are supported, not {_kind(factor)}")
    return factors


def _is_factor_node(network: Any, node: Hashable, variables: Container[Hashable]) -> bool:
    """In a factor graph, a factor's node is the factor or, from `to_factor_graph`, only a name."""
    if not hasattr(network, "get_factor_nodes"):
        return False
    return hasattr(node, "variables") or any(other in variables for other in network[node])


def _aligned_table(factor: Any, states: dict[Hashable, list[Hashable]]) -> Any:
    """The factor's table, with the states of each axis in the model's order."""
    table = np.asarray(factor.values)
    for axis, variable in enumerate(factor.variables):
        own = list(factor.state_names[variable])
        if set(own) != set(states[variable]):
            raise InputError(
                f"tables disagree on the states of {variable!r}: {states[variable]} and {own}"
            )
        if own != states[variable]:
            table = table.take([own.index(state) for state in states[variable]], axis=axis)
    return table


def _kind(value: object) -> str:
    return type(value).__name__
