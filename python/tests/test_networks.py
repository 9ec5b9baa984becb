"""Answers on converted networks, against the exact inference of their own libraries."""

import itertools
import math
import pickle

import numpy as np
import pyagrum
import pytest
from pgmpy.factors.discrete import DiscreteFactor, NoisyORCPD, TabularCPD
from pgmpy.inference import VariableElimination
from pgmpy.models import (
    DiscreteBayesianNetwork,
    DiscreteMarkovNetwork,
    DynamicBayesianNetwork,
    FactorGraph,
)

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


@pytest.mark.parametrize(
    "kind", ["NoisyORNet", "NoisyORCompound", "NoisyAND", "Logit", "OR", "AND", "MAX", "COUNT"]
)
def test_pyagrum_nodes_that_compute_their_tables(kind):
    pyagrum.initRandom(1)
    network = pyagrum.fastBN("a[2];b[3]")
    is_weighted = not kind.isupper()
    getattr(network, "add" + kind)(pyagrum.RangeVariable("c", "", 0, 1), *[0.1] * is_weighted)
    for parent, weight in (("a", 0.7), ("b", 0.4)):
        network.addWeightedArc(parent, "c", weight) if is_weighted else network.addArc(parent, "c")
    model = costshift.from_pyagrum(network)
    for cell in network.cpt("c").loopIn():
        score = model.score(cell.todict(withLabels=True))
        assert 10**score == pytest.approx(network.jointProbability(cell))


@pytest.mark.parametrize("kind", ["NoisyORNet", "NoisyORCompound", "NoisyAND", "Logit"])
@pytest.mark.parametrize("parents", [3, 40])
def test_pyagrum_noisy_ors_may_have_any_width(kind, parents):
    network = pyagrum.BayesNet()
    getattr(network, "add" + kind)(pyagrum.LabelizedVariable("c", "", 2), 0.1)
    for parent in range(parents):
        network.cpt(network.add(f"p{parent}", 2)).fillWith([0.5, 0.5])
        network.addWeightedArc(f"p{parent}", "c", 0.15 + parent / 200)
    if parents > 3 and "OR" not in kind:
        with pytest.raises(costshift.MemoryLimitError, match="'c' has 40 parents"):
            costshift.from_pyagrum(network)
        return
    model = costshift.from_pyagrum(network)
    cell = network.completeInstantiation()
    for values in np.random.default_rng(1).integers(2, size=(20, parents + 1)).tolist():
        cell.fromdict(dict(zip(model.variables, values, strict=True)))
        assert 10 ** model.score(values) == pytest.approx(
            network.jointProbability(cell), rel=1e-9, abs=0
        )


def test_a_noisy_or_of_pgmpy_keeps_its_structure():
    network = DiscreteBayesianNetwork([("a", "c"), ("b", "c")])
    priors = [
        TabularCPD(name, 2, [[0.2], [0.8]], state_names={name: ["True", "False"]}) for name in "ab"
    ]
    network.add_cpds(*priors, NoisyORCPD("c", [0.6, 0.3], ["a", "b"]))
    result = costshift.partition(costshift.from_pgmpy(network), {"c": "False"})
    assert 10**result.log10_z == pytest.approx((1 - 0.2 * 0.6) * (1 - 0.2 * 0.3))
    assert result.induced_width is None


def test_a_pyagrum_gate_too_wide_for_a_table_is_refused():
    network = pyagrum.BayesNet()
    network.addOR(pyagrum.LabelizedVariable("any", "", 2))
    for parent in range(40):
        network.addArc(network.add(f"p{parent}", 2), network.idFromName("any"))
    with pytest.raises(costshift.MemoryLimitError, match="'any' has 40 parents"):
        costshift.from_pyagrum(network)


def test_pyagrum_labels_that_repeat_get_all_their_digits():
    network = pyagrum.BayesNet()
    network.add(pyagrum.NumericalDiscreteVariable("x", "", [0.250000001, 0.250000002, 4]))
    network.cpt("x").fillWith([0.2, 0.7, 0.1])
    model = costshift.from_pyagrum(network)
    assert model.states("x") == ["0.250000001", "0.250000002", "4"]
    assert costshift.partition(model, {"x": 0.250000002}).log10_z == pytest.approx(math.log10(0.7))


def test_pyagrum_network_of_two_slices():
    pyagrum.initRandom(2)
    network = pyagrum.fastBN("a0[3]->at[3]->bt;a0->b0->bt;mood->at;mood->a0")
    model = costshift.from_pyagrum(network, slices=3)
    values = {"mood": 1, "a0": 2, "b0": 0, "a1": 1, "b1": 1, "a2": 0, "b2": 0}
    assert set(model.variables) == set(values)
    expected = math.prod(network.cpt(name)[values] for name in ("mood", "a0", "b0"))
    for now in (1, 2):
        pair = {"mood": 1}
        for name in "ab":
            pair |= {f"{name}0": values[f"{name}{now - 1}"], f"{name}t": values[f"{name}{now}"]}
        expected *= network.cpt("at")[pair] * network.cpt("bt")[pair]
    assert 10 ** model.score(values) == pytest.approx(expected)
    with pytest.warns(costshift.InputWarning, match="slices="):
        assert costshift.from_pyagrum(network).variable_count == 5
    with pytest.raises(costshift.OptionError, match="X0 and Xt"):
        costshift.from_pyagrum(pyagrum.fastBN("a->b"), slices=3)


@pytest.mark.parametrize("child_names", [{}, {"b": ["u", "v"]}])
@pytest.mark.parametrize("child_first", [False, True])
def test_pgmpy_tables_may_name_only_some_states(child_names, child_first):
    network = DiscreteBayesianNetwork([("a", "b")])
    cpds = [
        TabularCPD("a", 2, [[0.3], [0.7]], state_names={"a": ["x", "y"]}),
        TabularCPD("b", 2, [[0.9, 0.2], [0.1, 0.8]], ["a"], [2], state_names=child_names),
    ]
    network.add_cpds(*(cpds[::-1] if child_first else cpds))
    result = costshift.solve(costshift.from_pgmpy(network))
    assert result.named_assignment == {"a": "y", "b": "v" if child_names else 1}
    assert result.log10_value == pytest.approx(math.log10(0.7 * 0.8))


def test_pgmpy_dynamic_network():
    start, step = np.array([0.6, 0.4]), np.array([[0.7, 0.2], [0.3, 0.8]])
    sight = np.array([[0.5, 0.1], [0.4, 0.3], [0.1, 0.6]])
    network = DynamicBayesianNetwork([(("sky", 0), ("sky", 1)), (("sky", 0), ("seen", 0))])
    network.add_cpds(
        TabularCPD(("sky", 0), 2, start[:, None], state_names={("sky", 0): ["clear", "dull"]}),
        TabularCPD(("seen", 0), 3, sight, [("sky", 0)], [2]),
    )
    with pytest.raises(costshift.InputError, match=r"\('sky', 1\) has no CPD"):
        costshift.from_pgmpy(network, slices=2)
    network.add_cpds(TabularCPD(("sky", 1), 2, step, [("sky", 0)], [2]))

    seen = [2, 0, 1, 2]
    forward = start * sight[seen[0]]
    for value in seen[1:]:
        forward = step @ forward * sight[value]
    model = pickle.loads(pickle.dumps(costshift.from_pgmpy(network, slices=4)))
    result = costshift.marginals(model, {("seen", time): value for time, value in enumerate(seen)})
    assert 10**result.log10_z == pytest.approx(forward.sum())
    assert result.named_marginals["sky", 3] == pytest.approx(forward / forward.sum())
    assert model.states("sky_3") == ["clear", "dull"]

    assert costshift.from_pgmpy(network, slices=1).variables == [("sky", 0), ("seen", 0)]
    with pytest.warns(costshift.InputWarning, match="2 slices"):
        assert set(costshift.from_pgmpy(network).variables) == set(network.nodes())
    with pytest.raises(costshift.OptionError, match="slices: found 0"):
        costshift.from_pgmpy(network, slices=0)
    with pytest.raises(costshift.OptionError, match="not a dynamic network"):
        costshift.from_pgmpy(DiscreteMarkovNetwork(), slices=2)
