import copy
import itertools
import math
import pickle

import numpy as np
import pytest

import costshift

DAYS = ["Mon", "Tue", "Wed"]


def possible(model):
    assignments = itertools.product(*map(range, model.domain_sizes))
    return [values for values in assignments if model.score(values) > -math.inf]


@pytest.fixture
def week():
    model = costshift.Model(costs=True, decimals=1)
    for name in "abc":
        model.add_variable(name, DAYS)
        model.add_costs([name], [0, 1, 2])
    model.add_all_different(["a", "b", "c"], name="apart")
    model.add_linear({("a", "Mon"): 3, ("b", "Tue"): np.int64(2)}, at_most=2.0)
    model.add_clause({"a": "Wed", "c": "Wed"})
    model.add_clause({"b": "Mon"}, cost=0.5)
    model.add_at_most_one([("a", "Tue"), ("c", "Wed")])
    model.add_cardinality(["a", "b"], {"Wed": 1, "Mon": (None, 1)})
    return model


def test_constraints_go_by_names(week):
    assert (week.constraint_count, week.factor_count) == (5, 4)
    assert possible(week) == [(2, 0, 1), (2, 1, 0)]
    assert week.cost([2, 1, 0]) == 3.5
    result = costshift.solve(week)
    assert (result.cost, result.named_assignment) == (3, {"a": "Wed", "b": "Mon", "c": "Tue"})
    assert costshift.describe(week).constraints[0] == {
        "kind": "all_different",
        "count": 1,
        "max_arity": 3,
    }


def test_states_of_the_same_name_are_the_same():
    model = costshift.Model()
    model.add_variable("low", range(3))
    model.add_variable("high", range(1, 4))
    model.add_all_different(["low", "high"], excepted=[2])
    model.add_cardinality(["low", "high"], {3: 0})
    assert possible(model) == [(0, 0), (0, 1), (1, 1), (2, 0), (2, 1)]


def test_copies_and_files_keep_constraints(week, tmp_path):
    costshift.write_model(tmp_path / "week.cfn", week)
    read = costshift.read_model(tmp_path / "week.cfn")
    for other in (pickle.loads(pickle.dumps(week)), copy.deepcopy(week), read):
        assert possible(other) == possible(week)
    assert costshift.Model()._native.__getstate__()["version"] == 1


def test_sums_count_what_is_possible():
    model = costshift.Model()
    bits = model.add_variables(40, 2)
    model.add_linear({(bit, 1): 1 for bit in bits}, at_least=5, at_most=5)
    result = costshift.marginals(model)
    assert result.log10_z == pytest.approx(math.log10(math.comb(40, 5)))
    assert result.marginals[7][1] == pytest.approx(5 / 40)
    model.add_cardinality(bits, {1: (6, None)}, name="six")
    assert [rule.name for rule in costshift.partition(model).conflict] == [None, "six"]


def test_a_conflict_names_observations_or_constraints(week):
    result = costshift.solve(week, {"a": "Wed", "b": "Mon", "c": "Mon"})
    assert result.conflict == ["b", "c"]
    assert [str(rule) for rule in result.conflicting_rules] == [
        "all-different constraint 'apart' over a, b, c"
    ]
    week.add_cardinality(["a", "b", "c"], {"Tue": 0}, name="closed")
    result = costshift.solve(week)
    assert result.conflict == result.conflicting_rules
    assert [(rule.name, rule.variables) for rule in result.conflict] == [
        ("apart", ("a", "b", "c")),
        ("closed", ("a", "b", "c")),
    ]


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("add_clause", [{"z": "Mon"}], "no variable 'z'"),
        ("add_clause", [{"a": "Sun"}], "no state 'Sun'"),
        ("add_clause", [["a", "b"]], "a pair of a variable and its state"),
        ("add_clause", [{"a": "Mon"}, 0.25], "a cost with 1 decimals"),
        ("add_all_different", [["a", "b", "a"]], "variable 'a' twice"),
        ("add_all_different", ["abc"], "a list of variables"),
        ("add_linear", [{("a", "Mon"): 1}], "no bound"),
        ("add_linear", [{("a", "Mon"): 1.5}, 0], "a whole number"),
        ("add_linear", [{("a", "Mon"): 1}, 2**70], "a whole number"),
        ("add_linear", [{"a": 1}, 0], "a pair of a variable and its state"),
        ("add_cardinality", [["a"], {"Sun": 1}], "has the state 'Sun'"),
        ("add_cardinality", [["a"], {"Mon": (2, 1)}], "from 2 to 1 times"),
    ],
)
def test_wrong_constraints_are_refused(week, method, arguments, message):
    with pytest.raises(costshift.InputError, match=message):
        getattr(week, method)(*arguments)
    assert (week.constraint_count, week.factor_count) == (5, 4)
