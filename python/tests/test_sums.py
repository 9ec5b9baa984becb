import math
import pickle
import threading
from pathlib import Path

import numpy as np
import pytest

import costshift

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
WET = {"grass": "wet"}
DRY_DAY, RAINY_DAY = 0.7 * 0.2 * 0.9, 0.3 * (0.99 * 0.8 + 0.01 * 0.99)


def test_marginals_are_arrays_by_name(lawn):
    for result in (costshift.marginals(lawn, WET), costshift.Session(lawn).marginals(WET)):
        assert result.status == "exact"
        assert result.log10_z == pytest.approx(math.log10(DRY_DAY + RAINY_DAY), abs=1e-12)
        expected = np.array([DRY_DAY, RAINY_DAY]) / (DRY_DAY + RAINY_DAY)
        np.testing.assert_allclose(result.named_marginals["rain"], expected, atol=1e-12)
        assert pickle.loads(pickle.dumps(result)).marginals[2].tolist() == [0, 1]
    assert costshift.partition(lawn, WET).marginals is None


def test_a_query_selects_or_maximises(lawn, tmp_path):
    result = costshift.marginals(lawn, query="sprinkler")
    assert (list(result.named_marginals), result.marginals[0]) == (["sprinkler"], None)
    (tmp_path / "query").write_text("1 0")
    for best in (
        costshift.solve(lawn, WET, query=["rain"]),
        costshift.solve(lawn, WET, query_file=tmp_path / "query"),
        costshift.Session(lawn).solve(WET, query=[0]),
    ):
        assert (best.assignment, best.value_is_exact) == ([1, None, 1], True)
        assert best.named_assignment == {"rain": "yes", "grass": "wet"}
        assert best.log10_value == pytest.approx(math.log10(RAINY_DAY), abs=1e-12)


def test_likelihoods(lawn):
    hard = costshift.partition(lawn, WET).log10_z
    for weights in ([0, 10], np.array([0, 10]), {"wet": 10, "dry": 0}):
        soft = costshift.partition(lawn, likelihood={"grass": weights})
        assert soft.log10_z == pytest.approx(hard + 1)
    assert costshift.marginals(lawn, likelihood={"rain": [0, 0]}).status == "infeasible"
    for weights in ([1], [1, -1], ["a", "b"], [[1, 2]], 3, {"wet": 1}):
        with pytest.raises(costshift.InputError, match="likelihood"):
            costshift.solve(lawn, likelihood={"grass": weights})


def test_a_session_answers_cases_in_order_and_keeps_its_model(lawn):
    session = costshift.Session(lawn, threads=2)
    cases = [WET, {}, {"rain": "yes"}] * 20
    expected = [costshift.solve(lawn, case).assignment for case in cases[:3]] * 20
    lawn.add_factor(["rain"], [0, 0])
    sums = [10**result.log10_z for result in session.partition_each(cases)]
    assert sums == pytest.approx([DRY_DAY + RAINY_DAY, 1, 0.3] * 20)
    assert [result.assignment for result in session.solve_each(cases)] == expected
    assert session.marginals_each([]) == []


def test_bad_rows_raise_or_are_reported(lawn, tmp_path):
    path = tmp_path / "cases.csv"
    path.write_text("rain,grass\nyes,\nmaybe,wet\n,dry\n")
    with pytest.raises(costshift.InputError, match="cases.csv:3: .*maybe"):
        costshift.read_cases(path, lawn)
    errors = []
    cases = costshift.read_cases(path, lawn, on_error=errors.append)
    assert (cases, len(errors)) == ({2: {"rain": "yes"}, 4: {"grass": "dry"}}, 1)


def test_stopping_keeps_the_estimate(endless):
    stop = threading.Event()

    def watch(progress):
        if progress.log10_z is not None:
            stop.set()

    result = costshift.marginals(endless, on_progress=watch, stop=stop)
    assert (result.status, result.stop_reason) == ("approximate", "interrupted")
    assert result.log10_z <= result.log10_z_upper_bound
    assert result.named_marginals[149].sum() == pytest.approx(1)


def test_impossible_evidence_is_explained(lawn):
    evidence = {"sprinkler": "off", "grass": "wet"}
    for result in (
        costshift.partition(lawn, evidence, likelihood={"rain": [1, 0]}),
        costshift.Session(lawn).marginals(evidence, likelihood={"rain": [1, 0]}),
        costshift.solve(lawn, evidence, likelihood={"rain": [1, 0]}, query=["rain"]),
    ):
        assert (result.status, result.conflict) == ("infeasible", ["sprinkler", "grass"])


def test_costs_are_refused():
    with pytest.raises(costshift.InputError, match="costs"):
        costshift.marginals(costshift.read_model(EXAMPLES / "timetable.cfn"))


def test_posteriors_agree_with_pyagrum():
    gum = pytest.importorskip("pyagrum")
    network = gum.fastBN("Noise<-Pump->Flow[3]->Taste{good|sour}<-Heat<-Water[4]->Pump")
    engine = gum.LazyPropagation(network)
    engine.setEvidence({"Taste": "sour", "Noise": [0.2, 0.7]})
    model = costshift.from_pyagrum(network)
    result = costshift.marginals(model, {"Taste": "sour"}, likelihood={"Noise": [0.2, 0.7]})
    for name, chances in result.named_marginals.items():
        np.testing.assert_allclose(chances, engine.posterior(name).toarray(), atol=1e-6)
