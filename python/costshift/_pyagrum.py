"""Models from the networks of pyAgrum, which is not imported."""

import math
import sys
from collections import Counter
from collections.abc import Container
from typing import Any

from ._errors import InputError, InputWarning, MemoryLimitError, OptionError, warn
from ._model import Model
from ._options import checked_slices

_MOST_COMPUTED_ENTRIES = 2**26


def from_pyagrum(network: Any, *, slices: int | None = None) -> Model:
    """Converts a BayesNet or MarkovRandomField of pyAgrum.

    With `slices`, a network of two slices is unrolled as pyAgrum does it: `X0` starts X, `Xt`
    becomes `X1`, `X2` and so on, and the other nodes exist once.
    """
    if hasattr(network, "factors"):
        tables = [network.factor(scope) for scope in network.factors()]
    elif hasattr(network, "cpt") and not hasattr(network, "utility"):
        tables = [network.cpt(node) for node in sorted(network.nodes())]
    else:
        kind = type(network).__name__
        raise InputError(f"expected a BayesNet or MarkovRandomField, found {kind}")
    variables = [network.variable(node) for node in sorted(network.nodes())]
    states = {variable.name(): _labels(variable) for variable in variables}
    is_dynamic = hasattr(network, "cpt") and any(
        name.endswith("t") and name[:-1] + "0" in states for name in states
    )
    if slices is not None:
        if not is_dynamic:
            raise OptionError("slices: a dynamic network has pairs of nodes such as X0 and Xt")
        return _unrolled(states, tables, checked_slices(slices))
    if is_dynamic:
        warn("the network looks dynamic, and is not unrolled; choose with slices=", InputWarning)

    model = Model()
    for name, labels in states.items():
        model.add_variable(name, labels)
    for table in tables:
        *parents, child = _scope(table) or [""]
        if noisy_or := _noisy_or(table):
            leak, strengths = noisy_or
            model.add_noisy_or(child, dict(zip(parents, strengths, strict=True)), leak)
        else:
            model.add_factor(_scope(table), _entries(table))
    return model


def _noisy_or(table: Any) -> tuple[float, list[float]] | None:
    """The leak and the strengths of a node that computes the entries of a noisy-OR.

    pyAgrum shows neither a node's kind nor its parameters. So they are read off the rows with at
    most one parent present, and then checked on others.
    """
    names = _scope(table)
    if len(names) < 3 or any(table.variable(name).domainSize() != 2 for name in names):
        return None
    if table.memoryFootprint() >= 8 * 2 ** len(names):
        return None
    parents = names[:-1]
    place = sys.modules[type(table).__module__].Instantiation(table)

    def absent(present: Container[str]) -> float:
        for name in names:
            place.chgVal(name, int(name in present))
        return float(table.get(place))

    unleaked = absent([])
    misses = {parent: absent([parent]) / unleaked for parent in parents} if unleaked > 0 else {}
    # An aggregator is deterministic, and may differ from an OR in a single row.
    if not any(0 < miss < 1 for miss in misses.values()) or max(misses.values()) > 1:
        return None
    rows = [parents[start : start + size] for size in (2, 3) for start in range(len(parents))]
    for row in [*rows, parents[::2], parents]:
        if not math.isclose(
            absent(row), unleaked * math.prod(misses[name] for name in row), abs_tol=1e-15
        ):
            return None
    return 1 - unleaked, [1 - miss for miss in misses.values()]


def _unrolled(states: dict[str, list[str]], cpts: list[Any], slices: int) -> Model:
    def name_in(name: str, time_slice: int) -> str:
        if name.endswith("t"):
            return f"{name[:-1]}{time_slice}"
        return f"{name[:-1]}{time_slice - 1}" if name.endswith("0") else name

    model = Model()
    for name, labels in states.items():
        if not name.endswith("t"):
            model.add_variable(name, labels)
    for time_slice in range(1, slices):
        for name, labels in states.items():
            if name.endswith("t"):
                model.add_variable(name_in(name, time_slice), labels)

    for cpt in cpts:
        scope, entries = _scope(cpt), _entries(cpt)
        *parents, child = scope
        if not child.endswith("t"):
            if any(parent.endswith("t") for parent in parents):
                raise InputError(f"node {child!r} exists once, but has a parent in every slice")
            model.add_factor(scope, entries)
            continue
        for parent in parents:
            twin = parent[:-1] + "t"
            if slices > 2 and parent.endswith("0") and states.get(twin) != states[parent]:
                raise InputError(f"{parent!r}, a parent of {child!r}, needs a {twin!r} like it")
        for time_slice in range(1, slices):
            model.add_factor([name_in(name, time_slice) for name in scope], entries)
    return model


def _labels(variable: Any) -> list[str]:
    """pyAgrum rounds the labels of numbers. Those that it makes alike get all of their digits."""
    labels = variable.labels()
    counts = Counter(labels)
    return [
        label if counts[label] == 1 else repr(variable.numerical(state)).removesuffix(".0")
        for state, label in enumerate(labels)
    ]


def _scope(table: Any) -> list[str]:
    """pyAgrum's first variable is the last axis of its array."""
    return [table.variable(axis).name() for axis in reversed(range(table.nbrDim()))]


def _entries(table: Any) -> Any:
    """Noisy, logit and aggregator nodes compute their entries, and `toarray` does not see them."""
    size = table.domainSize()
    if size > _MOST_COMPUTED_ENTRIES and table.memoryFootprint() < size:
        raise MemoryLimitError(
            f"node {table.variable(0).name()!r} has {table.nbrDim() - 1} parents, too many for a "
            "table; split it into a chain of nodes with fewer"
        )
    stored = type(table)()
    for axis in range(table.nbrDim()):
        stored.add(table.variable(axis))
    return stored.fillWith(table).toarray()
