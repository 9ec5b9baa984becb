"""Data frames, and the classes for pgmpy and dimod, each against the real library."""

import pickle
import unittest

import dimod
import dimod.testing
import numpy as np
import pandas as pd
import polars as pl
import pytest
from pgmpy.factors.discrete import TabularCPD
from pgmpy.inference import VariableElimination
from pgmpy.models import DiscreteBayesianNetwork

import costshift
from costshift.dimod import CostshiftSampler
from costshift.pgmpy import CostshiftInference


def random_network(seed):
    """With named states, so that a name cannot pass for an index."""
    draw = np.random.default_rng(seed)
    network = DiscreteBayesianNetwork()
    states = {f"n{index}": list("abc")[: draw.integers(2, 4)] for index in range(7)}
    for node in states:
        parents = [other for other in network.nodes() if draw.random() < 0.35]
        network.add_node(node)
        network.add_edges_from((parent, node) for parent in parents)
        sizes = [len(states[parent]) for parent in parents]
        values = draw.dirichlet(np.ones(len(states[node])), int(np.prod(sizes))).T
        names = {name: states[name] for name in (node, *parents)}
        network.add_cpds(TabularCPD(node, len(values), values, parents, sizes, state_names=names))
    return network


def cases_of(network, rows=25):
    frame = network.simulate(rows, seed=1, show_progress=False).astype(object)
    return frame.mask(np.random.default_rng(1).random(frame.shape) < 0.2)


@pytest.mark.parametrize("seed", range(12))
def test_inference_agrees_with_variable_elimination(seed):
    network = random_network(seed)
    nodes = np.random.default_rng(seed).permutation(list(network.nodes())).tolist()
    query, evidence = nodes[: 1 + seed % 3], dict.fromkeys(nodes[4 : 4 + seed % 3], "b")
    for model in (network, network.to_markov_model()):
        ours, theirs = (
            pickle.loads(pickle.dumps(CostshiftInference(model))),
            VariableElimination(model),
        )
        found, expected = (
            one.query(query, evidence, show_progress=False) for one in (ours, theirs)
        )
        assert (found.variables, found.state_names) == (expected.variables, expected.state_names)
        np.testing.assert_allclose(found.values, expected.values, atol=1e-12)
        assert ours.query(query, evidence, joint=False) == theirs.query(
            query, evidence, joint=False
        )
        assert ours.map_query(query, evidence) == theirs.map_query(
            query, evidence, show_progress=False
        )

    states = network.states[nodes[-1]]
    weights = [[0.1], [0.7], [0.2]][: len(states)]
    soft = [TabularCPD(nodes[-1], len(states), weights, state_names={nodes[-1]: states})]
    expected = VariableElimination(network).query(query, evidence, soft, show_progress=False)
    assert CostshiftInference(network).query(query, evidence, soft) == expected


def test_a_junction_tree_is_a_network_too():
    tree = DiscreteBayesianNetwork.get_random(n_nodes=5, edge_prob=0.9, seed=1).to_junction_tree()
    query = list(next(iter(tree.nodes())))[:2]
    assert CostshiftInference(tree).query(query) == VariableElimination(tree).query(query)


@pytest.mark.parametrize("seed", range(3))
def test_predictions_are_those_of_pgmpy(seed):
    network = random_network(seed)
    frame = cases_of(network).set_axis(range(100, 125))
    given = frame.drop(columns=["n1", "n4"])
    expected = network.predict(given, n_jobs=1)
    pd.testing.assert_frame_equal(network.predict(given, algo=CostshiftInference), expected)

    session = costshift.Session(costshift.from_pgmpy(network))
    found = session.predict(frame.assign(remark="x"), ["n4", "n1"])
    assert (list(found.columns), list(found.index)) == (["n4", "n1"], list(frame.index))
    assert found.values.tolist() == expected[["n4", "n1"]].values.tolist()

    chances, summed = (
        session.predict_proba(given, "n1"),
        session.predict(given, "n1", missing="sum"),
    )
    for label, row in given.iterrows():
        exact = VariableElimination(network).query(
            ["n1"], row.dropna().to_dict(), show_progress=False
        )
        np.testing.assert_allclose(chances.loc[label], exact.values, atol=1e-12)
        assert f"n1_{summed['n1'][label]}" == chances.loc[label].idxmax()

    cells = {name: [None if pd.isna(cell) else cell for cell in frame[name]] for name in frame}
    for other in (
        pl.DataFrame(cells),
        pl.DataFrame(cells).cast(pl.Categorical),
        frame.astype("category"),
    ):
        assert session.predict(other, ["n4", "n1"]).to_numpy().tolist() == found.values.tolist()
        in_kind = session.predict_proba(other, "n1")
        assert type(in_kind) is type(other)
        assert session.predict(other[:0], "n1").shape == (0, 1)


def test_rows_that_are_wrong_or_impossible_are_named():
    model = costshift.Model()
    for name in ("a", "b", "c"):
        model.add_variable(name, [0, 1])
    model.add_factor(["a", "b"], np.eye(2))
    model.add_factor(["b", "c"], [[1, 2], [2, 1]])
    session = costshift.Session(model)
    frame = pl.DataFrame({"a": [0, 0, None], "b": [np.nan, 1.0, 1.0]})
    with pytest.warns(costshift.InputWarning, match="1 of 3 rows are impossible.*position 1"):
        assert session.predict(frame, "c")["c"].to_list() == [1, None, 0]
    with pytest.warns(costshift.InputWarning):
        found = session.predict(pd.DataFrame(frame.to_dict(as_series=False), index=[5, 5, 6]), "c")
    assert list(map(repr, found["c"])) == ["1", "None", "0"]
    with pytest.raises(costshift.InputError, match="row 1.*no state"):
        session.predict_proba(pl.DataFrame({"a": [0, 7]}), "c")
    with pytest.raises(costshift.InputError, match="'d'"):
        session.predict(frame, "d")
    with pytest.raises(TypeError, match="DataFrame"):
        session.predict([{"a": 0}], "c")


@dimod.testing.load_sampler_bqm_tests(CostshiftSampler)
class TestAsASampler(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(CostshiftSampler())


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("scale", [1, 0.25, 1e-9, np.pi, 1e12])
def test_the_sampler_agrees_with_the_exact_solver(vartype, scale):
    bqm = dimod.generators.randint(9, vartype, low=-3, high=3, seed=1)
    bqm.relabel_variables({0: "a", 1: ("b", 2), 2: 77})
    bqm.add_variable("alone")
    bqm.offset = 2
    bqm.scale(scale)
    energies = np.sort(dimod.ExactSolver().sample(bqm).record.energy)
    lowest = CostshiftSampler().sample(bqm, num_reads=20)
    dimod.testing.assert_sampleset_energies(lowest, bqm)
    np.testing.assert_allclose(lowest.record.energy, energies[:20], atol=1e-9 * scale)
    assert (lowest.info["status"], len(lowest.aggregate())) == ("optimal", 20)
    assert lowest.info["lower_bound"] == pytest.approx(energies[0], abs=1e-6 * scale)
    near = CostshiftSampler().sample(bqm, within=np.float32(2.5 * scale))
    assert len(near) == np.sum(energies <= energies[0] + 2.5 * scale)

    weights = np.exp(-0.3 * energies / scale)
    drawn = CostshiftSampler().sample(bqm, num_reads=20_000, beta=0.3 / scale, seed=1)
    assert (drawn.info["status"], len(drawn)) == ("exact", 20_000)
    assert drawn.info["log_partition_function"] == pytest.approx(np.log(weights.sum()))
    assert drawn.info["lower_bound"] <= energies[0]
    assert drawn.record.energy.mean() == pytest.approx(
        np.average(energies, weights=weights), abs=0.2 * scale
    )


def test_the_sampler_names_bad_arguments():
    for parameters in (
        {"num_reads": 0},
        {"beta": -1},
        {"beta": 1, "within": 1},
        {"time_limit": "x"},
    ):
        with pytest.raises(costshift.OptionError, match=list(parameters)[-1]):
            CostshiftSampler().sample_ising({"a": 1}, {}, **parameters)
