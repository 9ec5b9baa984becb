"""Answers on converted networks, against the exact inference of their own libraries."""

import itertools
import math

import numpy as np
import pyagrum
import pytest
from pgmpy.factors.discrete import DiscreteFactor, TabularCPD
from pgmpy.inference import VariableElimination
from pgmpy.models import DiscreteBayesianNetwork, DiscreteMarkovNetwork, FactorGraph

import costshift

SEEDS = range(10)
STATES = {"a": ["x", "y"], "b": [3, 1, 2], "c": [True, False], "d": ["p", "q", "r", "s"]}
PARENTS = {"a": [], "b": ["a"], "c": ["a"], "d": ["c", "b"]}


def random_factor(random, scope):
    sizes = [len(STATES[variable]) for variable in scope]
    names = {variable: STATES[variable] for variable in scope}
    return DiscreteFactor(scope, sizes, random.random(sizes), state_names=names)


def random_cpd(random, child):
    parents = PARENTS[child]
    table = random_factor(random, [child, *parents])
    columns = table.values.reshape(len(STATES[child]), -1)
    return TabularCPD(
        child,
        len(columns),
        columns / columns.sum(axis=0),
        evidence=parents or None,
        evidence_card=list(table.cardinality[1:]) or None,
        state_names=table.state_names,
    )


def assert_agrees_with_pgmpy(network, evidence):
    result = costshift.solve(costshift.from_pgmpy(network), evidence)
    free = [variable for variable in STATES if variable not in evidence]
    expected = VariableElimination(network).map_query(free, evidence, show_progress=False)
    assert result.status == "optimal"
    assert result.named_assignment == expected | evidence
    return result


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("evidence", [{}, {"b": 1}, {"d": "r", "c": False}])
def test_pgmpy_bayesian_network(seed, evidence):
    random = np.random.default_rng(seed)
    network = DiscreteBayesianNetwork([(p, child) for child in PARENTS for p in PARENTS[child]])
    network.add_cpds(*(random_cpd(random, child) for child in PARENTS))
    result = assert_agrees_with_pgmpy(network, evidence)
    probability = network.get_state_probability(result.named_assignment)
    assert result.log10_value == pytest.approx(math.log10(probability))


@pytest.mark.parametrize("seed", SEEDS)
def test_pgmpy_markov_network(seed):
    random = np.random.default_rng(seed)
    edges = [["b", "a"], ["b", "d"], ["d", "c"], ["a", "c"]]
    network = DiscreteMarkovNetwork(edges)
    network.add_factors(*(random_factor(random, edge) for edge in edges))
    result = assert_agrees_with_pgmpy(network, {"a": "y"})
    as_factor_graph = costshift.from_pgmpy(network.to_factor_graph())
    assert costshift.solve(as_factor_graph, {"a": "y"}).solutions == result.solutions


def test_pgmpy_factors_may_list_states_in_different_orders():
    first = DiscreteFactor(["a"], [2], [1, 2], state_names={"a": ["x", "y"]})
    second = DiscreteFactor(["a"], [2], [1, 10], state_names={"a": ["y", "x"]})
    graph = FactorGraph()
    graph.add_edges_from([("a", first), ("a", second)])
    graph.add_factors(first, second)
    result = costshift.solve(costshift.from_pgmpy(graph))
    assert (result.named_assignment, result.log10_value) == ({"a": "x"}, pytest.approx(1))


def test_unfinished_or_foreign_networks_are_refused():
    with pytest.raises(costshift.InputError, match="'a' has no CPD"):
        costshift.from_pgmpy(DiscreteBayesianNetwork([("a", "b")]))
    with pytest.raises(costshift.InputError, match="no factor mentions 'a'"):
        costshift.from_pgmpy(DiscreteMarkovNetwork([("a", "b")]))
    partial = DiscreteMarkovNetwork([("a", "b")])
    partial.add_factors(DiscreteFactor(["a"], [2], [1, 2]))
    with pytest.raises(costshift.InputError, match="no factor mentions 'b'"):
        costshift.from_pgmpy(partial.to_factor_graph())
    with pytest.raises(costshift.InputError, match="InfluenceDiagram"):
        costshift.from_pyagrum(pyagrum.fastID("a->*b->$c"))


@pytest.mark.parametrize("seed", SEEDS)
def test_pyagrum_bayesian_network(seed):
    pyagrum.initRandom(seed + 1)
    network = pyagrum.fastBN("a{x|y|z}->b[4]->d[2,4]<-c{u|v}<-a;d->e{no|yes}<-f[3]->b")
    inference = pyagrum.LazyPropagation(network)
    inference.setEvidence({"e": "yes"})
    best = inference.mpe()

    result = costshift.solve(costshift.from_pyagrum(network), {"e": "yes"})
    assert result.named_assignment == best.todict(withLabels=True)
    assert result.log10_value == pytest.approx(math.log10(network.jointProbability(best)))


@pytest.mark.parametrize("seed", SEEDS)
def test_pyagrum_markov_random_field(seed):
    pyagrum.initRandom(seed + 1)
    field = pyagrum.fastMRF("a{x|y|z}--b[4]--c{u|v};c--d[3];d--a")
    inference = pyagrum.ShaferShenoyMRFInference(field)
    inference.addJointTarget(set("abcd"))
    joint = inference.jointPosterior(set("abcd"))
    labels = itertools.product(*(field.variable(name).labels() for name in "abcd"))
    best = max((dict(zip("abcd", row, strict=True)) for row in labels), key=joint.__getitem__)
    assert costshift.solve(costshift.from_pyagrum(field)).named_assignment == best


def test_a_network_saved_by_pyagrum_gives_the_same_answer(tmp_path):
    pyagrum.initRandom(1)
    network = pyagrum.fastBN("a{x|y|z}->b{k|l}->c{u|v}<-a")
    pyagrum.saveBN(network, str(tmp_path / "net.bif"))
    from_file = costshift.solve(costshift.read_model(tmp_path / "net.bif"), {"c": "v"})
    converted = costshift.solve(costshift.from_pyagrum(network), {"c": "v"})
    assert from_file.named_assignment == converted.named_assignment
