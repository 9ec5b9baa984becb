import math
import pickle

import numpy as np
import pytest

import costshift


def causes_of_fever(count):
    model = costshift.Model()
    model.add_variable("fever", ["no", "yes"])
    for cause in range(count):
        model.add_variable(f"cause {cause}", ["no", "yes"])
        model.add_factor([f"cause {cause}"], [0.9, 0.1])
    strengths = {f"cause {cause}": (cause + 1) / 50 for cause in range(count)}
    model.add_noisy_or("fever", strengths, leak=0.01)
    model.add_variable("last", 2)
    model.add_factor(["last"], [0.25, 0.75])
    return model


@pytest.mark.parametrize("count", [0, 3, 40])
def test_a_noisy_or_of_any_width_is_exact_and_pickles(count):
    absent = 0.99 * math.prod(1 - 0.1 * (cause + 1) / 50 for cause in range(count))
    model = causes_of_fever(count)
    for one in (model, pickle.loads(pickle.dumps(model))):
        result = costshift.marginals(one)
        assert (result.status, result.log10_z_error, result.marginals_error) == ("exact", 0, 0)
        assert result.named_marginals["fever"][0] == pytest.approx(absent, abs=1e-12)
        assert result.named_marginals["last"][1] == pytest.approx(0.75)
        assert costshift.solve(one, {"fever": "no"}).assignment == [0] * (count + 1) + [1]


def test_a_noisy_max_takes_the_highest_draw():
    model = costshift.Model()
    model.add_variable("a", 2)
    model.add_variable("pain", 3)
    model.add_noisy_max("pain", {"a": [[1, 0, 0], [0.5, 0.3, 0.2]]}, leak=[0.9, 0.1, 0])
    found = costshift.marginals(model, {"a": 1}).named_marginals["pain"]
    np.testing.assert_allclose(found, [0.45, 0.35, 0.2])


@pytest.mark.parametrize(
    ("add", "words"),
    [
        (lambda model: model.add_noisy_or("fever", [("last", 0.5)]), "parent: strength"),
        (lambda model: model.add_noisy_or("fever", {"last": "high"}), "strength of 'last'"),
        (lambda model: model.add_noisy_or("fever", {"last": 2}), "strength of last"),
        (lambda model: model.add_noisy_or("fever", {"lost": 0.5}), "lost"),
        (lambda model: model.add_noisy_max("fever", {"last": [1, 0, 0, 1]}), r"shape \(4,\)"),
        (lambda model: model.add_noisy_max("fever", {}, leak=[0.5, 0.6]), "sums to 1.1"),
    ],
)
def test_bad_arguments_are_named_and_change_nothing(add, words):
    model = causes_of_fever(1)
    before = pickle.dumps(model)
    with pytest.raises(costshift.InputError, match=words):
        add(model)
    assert pickle.dumps(model) == before


def test_a_wide_node_is_not_left_out_of_a_file(tmp_path):
    costshift.write_model(tmp_path / "m.uai", causes_of_fever(14))
    assert costshift.partition(costshift.read_model(tmp_path / "m.uai")).log10_z == pytest.approx(0)
    with pytest.raises(costshift.OutputError, match="fever has 40 parents"):
        costshift.write_model(tmp_path / "m.uai", causes_of_fever(40))


def test_findings_whose_parents_share_strengths_are_still_summed_by_subsets(tmp_path):
    draw = np.random.default_rng(1)
    states = '<state id="yes"/><state id="no"/>'
    nodes = [
        f'<cpt id="d{index}">{states}<probabilities>0.1 0.9</probabilities></cpt>'
        for index in range(60)
    ]
    model = costshift.Model()
    for index in range(60):
        model.add_variable(f"d{index}", ["no", "yes"])
        model.add_factor([f"d{index}"], [0.9, 0.1])
    for index in range(10):
        parents = [f"d{parent}" for parent in draw.choice(60, 20, replace=False)]
        strengths = draw.choice([0.2, 0.5, 0.8], 20).tolist()
        rows = "".join(f"{strength} {1 - strength} 0 1 " for strength in strengths)
        nodes.append(
            f'<noisymax id="f{index}">{states}<parents>{" ".join(parents)}</parents>'
            f"<strengths>{'0 1 ' * 20}</strengths><parameters>{rows}0 1</parameters></noisymax>"
        )
        model.add_variable(f"f{index}", ["no", "yes"])
        model.add_noisy_or(f"f{index}", dict(zip(parents, strengths, strict=True)))
    path = tmp_path / "m.xdsl"
    path.write_text(f'<smile version="1.0" id="m"><nodes>{"".join(nodes)}</nodes></smile>')
    evidence = {f"f{index}": "yes" for index in range(9)}
    expected = costshift.marginals(model, evidence)
    read = costshift.read_model(path)
    for one in (read, pickle.loads(pickle.dumps(read))):
        result = costshift.marginals(one, evidence, time_limit=10)
        assert (result.status, result.induced_width) == ("exact", None)
        assert result.log10_z == pytest.approx(expected.log10_z, abs=1e-9)
        np.testing.assert_allclose(np.flip(result.marginals, 1), expected.marginals, atol=1e-9)
