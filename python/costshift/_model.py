"""A model whose variables and states go by the caller's own labels."""

import math
import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, Self, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._constraints import (
    Count,
    Literals,
    SharedStates,
    count_bounds,
    indexed_literal,
    indexed_literals,
    whole_number,
)
from ._errors import Error, InputError
from ._noisy import flat_chances, parent_items, single_number
from ._pandas import StateMatcher, is_frame, is_series, is_unlabelled
from ._rows import checked_indices, checked_tables, checked_weights, is_many_scopes, real_numbers


class _Labels:
    """The labels of one numbered set, as the caller gave them. The native model has their text."""

    def __init__(self) -> None:
        self.by_index: dict[int, Hashable] = {}
        self._indices: dict[Hashable, int] = {}
        self._has_integers = False

    @property
    def has_integers(self) -> bool:
        return self._has_integers

    def __contains__(self, label: Hashable) -> bool:
        return label in self._indices

    def add(self, index: int, label: Hashable) -> None:
        self._indices[label] = index
        self.by_index[index] = label
        self._has_integers |= isinstance(label, SupportsIndex)

    def find(
        self, key: Hashable, find_text: Callable[[str], int | None], text_of: Callable[[int], str]
    ) -> int | None:
        """Looks up a label; or an index, where it cannot be mistaken for a label."""
        if key in self._indices:
            return self._indices[key]
        if isinstance(key, bool) or not isinstance(key, SupportsIndex):
            found = find_text(str(key))
            if found is not None and text_of(found) == str(key):
                return found
            # An integer that has been through an array with NaN in it is a float.
            if isinstance(key, float | np.floating) and float(key).is_integer():
                return self.find(int(key), find_text, text_of)
            return None
        if self._has_integers:
            return None
        found = find_text(str(operator.index(key)))
        if found is not None and found != operator.index(key):
            raise InputError(f"{key} could be an index or the name '{key}': give a name, as text")
        return found


_NO_LABELS = _Labels()
_AddRows = Callable[[NDArray[np.int32], NDArray[np.float64], NDArray[np.float64]], None]


class _Readers(list[None]):
    """An item for each call that is reading a native model: append and pop are atomic."""

    def __reduce__(self) -> tuple[type[Self], tuple[()]]:
        return type(self), ()  # nothing is reading a copy


class Model:
    """Discrete variables, and tables over them whose product is to be maximised.

    Variables and states are referred to by name or by index. A name is any hashable value.
    With `costs`, the tables are instead costs with that many `decimals`, whose sum is minimised.
    """

    def __init__(self, *, costs: bool = False, decimals: int = 0) -> None:
        if not 0 <= operator.index(decimals) <= 15 or (decimals and not costs):
            raise InputError(f"decimals is {decimals}, expected 0 to 15 in a model of costs")
        self._native = _core.Model()
        if costs:
            self._native.set_costs(decimals)
        self._variable_labels = _Labels()
        self._state_labels: dict[int, _Labels] = {}
        self._named_by_file = 0  # this many variables have names that only the native model holds
        self._readers = _Readers()
        self._askers = _Readers()  # the calls of sessions, which only `set_table` would disturb

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_askers": _Readers(), **state})  # release 0.2 had none

    def __repr__(self) -> str:
        sizes = f"{self.variable_count} variables, {self.factor_count} factors"
        rules = f", {self.constraint_count} constraints" if self.constraint_count else ""
        return f"<costshift.Model: {sizes}{rules}>"

    @property
    def variable_count(self) -> int:
        return self._native.variable_count() - self._native.hidden_variable_count()

    @property
    def factor_count(self) -> int:
        # Each hidden variable has a factor that defines it.
        return self._native.factor_count() - self._native.hidden_variable_count()

    @property
    def constraint_count(self) -> int:
        return self._native.constraint_count()

    @property
    def domain_sizes(self) -> list[int]:
        return self._native.domain_sizes()[: self.variable_count]

    @property
    def variables(self) -> list[Hashable]:
        """The name of each variable, or its index where it has none."""
        if not self._has_labels():
            return list(range(self.variable_count))
        return [self._variable_label(index) for index in range(self.variable_count)]

    def states(self, variable: Hashable) -> list[Hashable]:
        """The name of each state of a variable, or its index where it has none."""
        index = self.variable_index(variable)
        return [self._state_label(index, value) for value in range(self._native.domain_size(index))]

    def add_variable(self, name: Hashable, states: int | Iterable[Hashable]) -> int:
        """Adds a variable, given its states or their number, and returns its index.

        `name` may be None.
        """
        self._check_unused()
        if name in self._variable_labels:
            raise InputError(f"two variables are named {name!r}")
        text = "" if name is None else str(name)
        if isinstance(states, Iterable):
            index = self._add_with_named_states(text, states)
        else:
            size = operator.index(states)
            if not 0 < size < 2**31:
                raise InputError(f"variable {name!r} cannot have {size} states")
            index = self._native.add_variable(size, text, [])
        if name is not None:
            self._variable_labels.add(index, name)
        return index

    def add_variables(self, count: int, states: int) -> NDArray[np.int32]:
        """Adds variables without names, each with this number of states. Returns their indices."""
        self._check_unused()
        if not 0 <= operator.index(count) < 2**31 or not 0 < operator.index(states) < 2**31:
            raise InputError(f"cannot add {count} variables with {states} states")
        first = self._native.add_variables(operator.index(count), operator.index(states))
        return np.arange(first, first + count, dtype=np.int32)

    def add_factor(self, scope: Iterable[Hashable], table: ArrayLike) -> None:
        """Adds probabilities, or other weights that are not negative: one axis per variable.

        It takes many scopes as `add_costs` does.
        """
        if is_many_scopes(scope):
            self._add_rows(self._native.add_many_factors, scope, table, None)
        else:
            self._native.add_factor(*self._checked_table(scope, table))

    def add_scores(
        self, scope: Iterable[Hashable], table: ArrayLike, *, weights: ArrayLike | None = None
    ) -> None:
        """Adds a table of base-10 logarithms, in which -inf forbids a combination.

        It takes many scopes, and weights, as `add_costs` does.
        """
        if is_many_scopes(scope) or weights is not None:
            self._add_rows(self._native.add_many_scores, scope, table, weights)
        else:
            self._native.add_scores(*self._checked_table(scope, table))

    def add_costs(
        self, scope: Iterable[Hashable], table: ArrayLike, *, weights: ArrayLike | None = None
    ) -> None:
        """Adds a table of costs, in which inf forbids a combination: one axis per variable.

        A two-dimensional NumPy array of integers holds a scope in each row. `table` is then one
        that all rows share, or has a first axis for the rows. Each is multiplied by its weight.
        """
        self._add_rows(self._native.add_costs, scope, table, weights)

    def add_clause(
        self, literals: Literals, cost: float = math.inf, *, name: str | None = None
    ) -> None:
        """At least one variable has its given state: `{variable: state}`, or a list of such pairs.

        In a model of costs, a finite `cost` lets the clause be broken, and makes it a factor.
        Here and in the other constraints, `name` is what a conflict calls it.
        """
        pairs = indexed_literals(self, literals)
        self._native.add_clause(pairs, float(cost), self._constraint_name(name))

    def add_noisy_or(
        self, child: Hashable, strengths: Mapping[Any, float], leak: float = 0
    ) -> None:
        """Adds the conditional table of a child, for any number of parents: `{parent: strength}`.

        All have two states, and the second is "present". A parent that is present makes the child
        so with the chance of its strength, and so does the leak.
        """
        chances = [
            (self.variable_index(parent), single_number(strength, f"the strength of {parent!r}"))
            for parent, strength in parent_items(strengths, "strength")
        ]
        self._native.add_noisy_or(
            self.variable_index(child), chances, single_number(leak, "the leak")
        )

    def add_noisy_max(
        self, child: Hashable, draws: Mapping[Any, ArrayLike], leak: ArrayLike | None = None
    ) -> None:
        """The child takes the highest state that a parent or the leak draws: `{parent: table}`.

        A table has a row of probabilities over the child's states for each state of the parent. The
        leak is one such row. Without it, the child's first state is the default.
        """
        index = self.variable_index(child)
        states = self._native.domain_size(index)
        tables = []
        for label, table in parent_items(draws, "table"):
            parent = self.variable_index(label)
            shape = (self._native.domain_size(parent), states)
            tables.append((parent, flat_chances(table, shape, f"the table of {label!r}")))
        row = [] if leak is None else flat_chances(leak, (states,), "the leak")
        self._native.add_noisy_max(index, tables, row)

    def add_at_most_one(self, literals: Literals, *, name: str | None = None) -> None:
        """At most one variable has its given state. The literals are as in `add_clause`."""
        self._native.add_at_most_one(indexed_literals(self, literals), self._constraint_name(name))

    def add_linear(
        self,
        weights: Mapping[Any, int],
        at_least: int | None = None,
        at_most: int | None = None,
        *,
        name: str | None = None,
    ) -> None:
        """Bounds the sum of the integer weights that hold: `{(variable, state): weight}`."""
        if not hasattr(weights, "items"):
            raise InputError(f"expected {{(variable, state): weight}}, found {weights!r}")
        terms = [
            (*indexed_literal(self, literal), whole_number(weight, f"the weight of {literal!r}"))
            for literal, weight in weights.items()
        ]
        least = None if at_least is None else whole_number(at_least, "at_least")
        most = None if at_most is None else whole_number(at_most, "at_most")
        self._native.add_linear(terms, least, most, self._constraint_name(name))

    def add_all_different(
        self,
        variables: Iterable[Hashable],
        *,
        excepted: Iterable[Hashable] = (),
        name: str | None = None,
    ) -> None:
        """No two variables have the same state, unless it is `excepted`. States match by name."""
        text = self._constraint_name(name)
        states = SharedStates(self, variables)
        free = set(map(states.number, [excepted] if isinstance(excepted, str) else excepted))
        if states.holders is None:
            self._native.add_all_different(states.variables, sorted(free), text)
            return
        for number, terms in enumerate(states.holders):
            if number not in free and len(terms) > 1:
                self._native.add_linear(terms, None, 1, text)

    def add_cardinality(
        self, variables: Iterable[Hashable], counts: Mapping[Any, Count], *, name: str | None = None
    ) -> None:
        """How many of the variables have each state: `{state: count}` or `{state: (least, most)}`.

        None leaves a side open, and a state that is not listed is free. States match by name.
        """
        text = self._constraint_name(name)
        states = SharedStates(self, variables)
        bounds = [
            (states.number(state), *count_bounds(count, state, len(states.variables)))
            for state, count in counts.items()
        ]
        if states.holders is None:
            self._native.add_cardinality(states.variables, bounds, text)
            return
        for number, least, most in bounds:
            self._native.add_linear(states.holders[number], least, most, text)

    def scope(self, factor: int) -> list[Hashable]:
        """The variables of a factor. Factors are numbered in the order of adding."""
        return list(map(self._variable_label, self._native.scope(self._factor_index(factor))))

    def table(self, factor: int) -> NDArray[np.float64]:
        """A copy of its probabilities, or in a model of costs its costs: one axis per variable."""
        index = self._factor_index(factor)
        shape = list(map(self._native.domain_size, self._native.scope(index)))
        return np.frombuffer(self._native.table(index)).reshape(shape)

    def set_table(self, factor: int, table: ArrayLike) -> None:
        """Replaces them. The model's sessions take the change at their next call."""
        _, entries = self._checked_table(
            self.scope(factor), table, self._native.scope(operator.index(factor))
        )
        self._check_unused(self._askers)
        self._native.set_table(operator.index(factor), entries)

    def cost(self, assignment: Sequence[int] | Mapping[Any, Any]) -> float:
        """In a model of costs, the cost of an assignment as `score` takes it."""
        cost = self._native.cost_of(self.score(assignment))
        if cost is None:
            raise InputError("this model holds probabilities, not costs: see score")
        return cost

    def score(self, assignment: Sequence[int] | Mapping[Any, Any]) -> float:
        """The log10 value of one index per variable, or of a mapping like `named_assignment`."""
        pairs = self._labelled_states(assignment)
        if pairs is None:
            return self._native.score([operator.index(value) for value in assignment])
        values = self._indexed(pairs)
        for index in range(self.variable_count):
            if index not in values:
                raise InputError(f"the assignment lacks variable {self._variable_label(index)!r}")
        return self._native.score([values[index] for index in range(self.variable_count)])

    def variable_index(self, variable: Hashable) -> int:
        index = self._find_variable(variable)
        if index is None:
            raise InputError(f"the model has no variable {variable!r}")
        return index

    def state_index(self, variable: Hashable, state: Hashable) -> int:
        index = self.variable_index(variable)
        labels = self._state_labels.get(index, _NO_LABELS)
        value = labels.find(
            state, partial(self._native.find_state, index), partial(self._native.state_name, index)
        )
        if value is None:
            size = self._native.domain_size(index)
            shown = [self._state_label(index, value) for value in range(min(size, 10))]
            known = ", ".join(map(repr, shown)) + (", ..." if size > 10 else "")
            raise InputError(f"variable {variable!r} has no state {state!r}; it has {known}")
        return value

    @classmethod
    def _from_file(cls, native: _core.Model) -> Self:
        model = cls()
        model._native = native
        model._named_by_file = model.variable_count if native.has_names() else 0
        return model

    def _constraint_name(self, name: str | None) -> bytes:
        """Every constraint is added through this, so it also checks that the model may change."""
        self._check_unused()
        return b"" if name is None else str(name).encode("utf-8", "backslashreplace")

    def _factor_index(self, factor: object) -> int:
        if (
            isinstance(factor, SupportsIndex)
            and not isinstance(factor, bool)
            and 0 <= operator.index(factor) < self.factor_count
        ):
            return operator.index(factor)
        raise InputError(
            f"there is no factor {factor!r}: expected an index below {self.factor_count}"
        )

    def _find_variable(self, variable: Hashable) -> int | None:
        native = self._native
        return self._variable_labels.find(variable, native.find_variable, native.variable_name)

    def _labelled_states(self, assignment: Any) -> Iterable[tuple[Any, Any]] | None:
        """The variables and states of an assignment, unless it is a list of indices."""
        if isinstance(assignment, Mapping):
            return assignment.items()
        if is_frame(assignment):
            if len(assignment) != 1:
                raise InputError(f"an assignment has {len(assignment)} rows, expected one")
            assignment = assignment.astype(object).iloc[0]
        elif not is_series(assignment) or (
            is_unlabelled(assignment.index) and assignment.dtype.kind in "iu"
        ):
            return None
        return [
            (variable, StateMatcher(self.states(variable)).state(cell))
            for variable, cell in assignment.items()
        ]

    def _in_order_of_states(self, variables: Sequence[Hashable], table: Any) -> Any:
        """A Series or frame, sorted along each axis whose labels name its variable's states."""
        matchers = [StateMatcher(self.states(variable)) for variable in variables]
        for axis, labels in enumerate(table.axes[: len(variables)]):
            if is_unlabelled(labels):
                continue
            if (positions := matchers[axis].positions(labels)) is not None:
                table = table.take(positions, axis=axis)
            elif any(other.positions(labels) is not None for other in matchers):
                raise InputError(
                    f"the table over {variables} is transposed: its rows must be the states of "
                    f"{variables[0]!r}"
                )
        return table

    def _add_with_named_states(self, name: str, states: Iterable[Hashable]) -> int:
        if isinstance(states, str):
            raise InputError(f"variable {name!r}: expected a list of states, found {states!r}")
        labels = [state.item() if isinstance(state, np.generic) else state for state in states]
        if len(set(labels)) < len(labels):
            raise InputError(f"variable {name!r} has a state twice: {labels}")
        index = self._native.add_variable(len(labels), name, [str(label) for label in labels])
        self._state_labels[index] = _Labels()
        for value, label in enumerate(labels):
            self._state_labels[index].add(value, label)
        return index

    def _checked_table(
        self, scope: Iterable[Hashable], table: ArrayLike, indices: list[int] | None = None
    ) -> tuple[list[int], NDArray[np.float64]]:
        self._check_unused()
        variables = [scope] if isinstance(scope, str) else list(scope)
        indices = indices or [self.variable_index(variable) for variable in variables]
        if is_series(table) or is_frame(table):
            table = self._in_order_of_states(variables, table)
        entries = real_numbers(table, f"the table over {variables}")
        shape = tuple(self._native.domain_size(index) for index in indices)
        if entries.shape != shape:
            raise InputError(f"the table over {variables} has shape {entries.shape}, not {shape}")
        return indices, np.ascontiguousarray(entries.ravel())

    def _add_rows(
        self, add: _AddRows, scopes: Any, tables: ArrayLike, weights: ArrayLike | None
    ) -> None:
        self._check_unused()
        if not is_many_scopes(scopes):
            scope, entries = self._checked_table(scopes, tables)
            add(np.array([scope], dtype=np.int32), entries, checked_weights(weights, 1))
            return
        if self._variable_labels.has_integers:
            scopes = self._indices_of_labels(scopes)
        indices = checked_indices(scopes, self.variable_count)
        rows = len(indices)
        if rows > 0:
            shape = tuple(map(self._native.domain_size, indices[0].tolist()))
            add(indices, checked_tables(tables, rows, shape), checked_weights(weights, rows))

    def _indices_of_labels(self, scopes: NDArray[np.integer[Any]]) -> NDArray[np.int64]:
        labels, firsts, places = np.unique(scopes, return_index=True, return_inverse=True)
        indices = [self._find_variable(label) for label in labels.tolist()]
        if None in indices:
            unknown = indices.index(None)
            row = firsts[unknown] // scopes.shape[1]
            raise InputError(f"row {row} names variable {labels[unknown]}, which the model lacks")
        return np.array(indices, dtype=np.int64)[places].reshape(scopes.shape)

    def _has_labels(self) -> bool:
        return bool(self._named_by_file or self._variable_labels.by_index or self._state_labels)

    def _variable_label(self, index: int) -> Hashable:
        if index < self._named_by_file:
            return self._native.variable_name(index)
        return self._variable_labels.by_index.get(index, index)

    def _state_label(self, variable: int, value: int) -> Hashable:
        if variable < self._named_by_file:
            return self._native.state_name(variable, value)
        return self._state_labels.get(variable, _NO_LABELS).by_index.get(value, value)

    def _indexed(self, values: Iterable[tuple[Any, Any]]) -> dict[int, int]:
        indexed: dict[int, int] = {}
        for variable, state in values:
            value = self.state_index(variable, state)
            if indexed.setdefault(self.variable_index(variable), value) != value:
                raise InputError(f"variable {variable!r} is given two different states")
        return indexed

    def _named(self, values: Iterable[tuple[int, int]]) -> dict[Hashable, Hashable]:
        if not self._has_labels():
            return {variable: value for variable, value in values}
        return {
            self._variable_label(variable): self._state_label(variable, value)
            for variable, value in values
        }

    @contextmanager
    def _reading(self) -> Iterator[_core.Model]:
        """The native model, kept from changing while code that does not hold the GIL reads it."""
        self._readers.append(None)
        try:
            yield self._native
        finally:
            self._readers.pop()

    def _check_unused(self, others: Sequence[None] = ()) -> None:
        if self._readers or others:
            raise Error("a model cannot change while it is being solved or written")


def require_model(model: object) -> Model:
    if not isinstance(model, Model):
        raise TypeError(
            f"expected a costshift.Model, found {type(model).__name__}: "
            "see read_model, from_pgmpy and from_pyagrum"
        )
    return model
