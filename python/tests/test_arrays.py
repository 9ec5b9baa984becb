"""Models that are built from arrays."""

import itertools
import pickle

import numpy as np
import pytest

import costshift

EDGES = np.array([[0, 1], [2, 1], [2, 3], [3, 0]])


def small_energy(seed=0):
    rng = np.random.default_rng(seed)
    unary, table = rng.integers(900, size=(4, 3)) / 100, rng.integers(50, size=(3, 3)) / 10
    weights = rng.integers(-5, 30, size=4) / 10
    model = costshift.Model(costs=True, decimals=2)
    pixels = model.add_variables(4, 3)
    model.add_costs(pixels[:, None], unary)
    model.add_costs(EDGES, table, weights=weights)

    def energy(labels):
        x = np.array(labels)
        return unary[range(4), x].sum() + weights @ table[x[EDGES[:, 0]], x[EDGES[:, 1]]]

    return model, energy


@pytest.mark.parametrize("seed", range(5))
def test_costs_agree_with_enumeration(seed):
    model, energy = small_energy(seed)
    least = min(map(energy, itertools.product(range(3), repeat=4)))
    result = costshift.solve(model)
    assert result.cost == result.cost_lower_bound == pytest.approx(least)
    assert model.cost(result.assignment) == result.cost
    assert result.named_assignment == dict(enumerate(result.assignment))


def test_weights_survive_pickles_and_files(tmp_path):
    model, energy = small_energy()
    costshift.write_model(tmp_path / "energy.cfn", model)
    for copy in pickle.loads(pickle.dumps(model)), costshift.read_model(tmp_path / "energy.cfn"):
        for labels in itertools.product(range(3), repeat=4):
            assert copy.cost(labels) == pytest.approx(energy(labels))


def test_a_pickle_holds_a_shared_table_once():
    model = costshift.Model()
    steps = model.add_variables(1000, 100)
    table = np.random.default_rng(0).random((100, 100))
    model.add_scores(np.stack([steps[:-1], steps[1:]], 1), table, weights=np.arange(999))
    assert len(pickle.dumps(model)) < 3 * table.nbytes


def test_one_scope_goes_by_names_and_integer_labels_stay_labels():
    model = costshift.Model(costs=True)
    model.add_variable(7, ["a", "b"])
    model.add_variable(0, ["c", "d"])
    model.add_costs([7], [np.inf, 1], weights=2)
    model.add_costs(np.array([[0]]), [[3, 5]])
    model.add_costs([], 10)
    result = costshift.solve(model)
    assert (result.cost, result.named_assignment) == (15, {7: "b", 0: "c"})
    with pytest.raises(costshift.InputError, match="row 1 names variable 1"):
        model.add_costs(np.array([[0], [1]]), [0, 0])


@pytest.mark.parametrize(
    ("scopes", "table", "weights", "message"),
    [
        ([[0, 1], [1, 4]], np.eye(3), None, "row 1 names variable 4"),
        ([[0, 1], [1, 2**32]], np.eye(3), None, "row 1 names variable 4294967296"),
        ([[0, 1], [-1, 2]], np.eye(3), None, "row 1 names variable -1"),
        ([[0, 1], [2, 2]], np.eye(3), None, "row 1 names variable 2 twice"),
        ([[0, 1], [1, 2]], np.eye(2), None, r"shape \(2, 2\), but row 0 needs \(3, 3\)"),
        ([[0, 1], [1, 2]], np.zeros((3, 3, 3)), None, r"\(2, 3, 3\) for one each"),
        ([[0], [1]], [[0, 0, 0], [0, np.nan, 0]], None, "row 1 has the entry nan"),
        ([[0], [1]], [[0, 0, 0], [0, 0.001, 0]], None, "row 1 .* 2 decimals"),
        ([[0], [1]], ["a", "b", "c"], None, "no array of real numbers"),
        ([[0, 1], [1, 2]], np.eye(3), [1, 2, 3], r"weights have shape \(3,\)"),
        ([[0, 1], [1, 2]], np.eye(3), [1, np.inf], "row 1 has the weight inf"),
    ],
)
def test_bad_rows_are_named_and_change_nothing(scopes, table, weights, message):
    model, _ = small_energy()
    before = pickle.dumps(model)
    with pytest.raises(costshift.InputError, match=message):
        model.add_costs(np.array(scopes), table, weights=weights)
    assert pickle.dumps(model) == before


def test_costs_need_a_model_of_costs():
    model = costshift.Model()
    model.add_variables(1, 2)
    with pytest.raises(costshift.InputError, match="holds probabilities"):
        model.add_costs([0], [1, 2])
    with pytest.raises(costshift.InputError, match="decimals"):
        costshift.Model(decimals=2)


def test_a_hidden_markov_model_agrees_with_numpy():
    rng = np.random.default_rng(0)
    count, states = 3000, 5
    moves, seen = rng.dirichlet(np.ones(states), states), rng.random((count, states))
    model = costshift.Model()
    steps = model.add_variables(count, states)
    model.add_factor(steps[:, None], seen)
    model.add_factor(np.stack([steps[:-1], steps[1:]], 1), moves)

    best, forward, log10_z = np.log10(seen[0]), seen[0], 0.0
    for row in seen[1:]:
        best = (best[:, None] + np.log10(moves)).max(0) + np.log10(row)
        log10_z += np.log10(forward.sum())
        forward = forward / forward.sum() @ moves * row
    result, sums = costshift.solve(model), costshift.marginals(model)
    assert (result.status, sums.status) == ("optimal", "exact")
    assert result.log10_value == pytest.approx(best.max(), abs=1e-7)
    assert sums.log10_z == pytest.approx(log10_z + np.log10(forward.sum()), abs=1e-7)
    assert sums.marginals[-1] == pytest.approx(forward / forward.sum())
    assert costshift.Session(model).partition().log10_z == sums.log10_z


def test_a_large_result_has_its_names_whenever_they_are_read():
    model = costshift.Model(costs=True)
    pixels = model.add_variables(30_000, 2)
    model.add_costs(pixels[:, None], np.stack([pixels % 2, 1 - pixels % 2], 1))
    result = costshift.solve(model)
    expected = {pixel: pixel % 2 for pixel in range(30_000)}
    assert pickle.loads(pickle.dumps(result)).named_assignment == expected
    assert result.named_assignment == result.solutions[0].named_assignment == expected
    assert not hasattr(result, "names")
