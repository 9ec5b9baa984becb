"""What a program's loop asks for: starts, edits, joints, samples and traces."""

import itertools
import json
import pickle
import subprocess
import sys

import numpy as np
import pytest

import costshift


def ring(size=6, seed=1):
    draw = np.random.default_rng(seed)
    model = costshift.Model()
    for index in range(size):
        model.add_variable(f"x{index}", ["a", "b", "c"])
    for index in range(size):
        model.add_factor([f"x{(index + 1) % size}", f"x{index}"], draw.random((3, 3)))
    return model


def posterior(model):
    states = itertools.product(*map(range, model.domain_sizes))
    weights = np.reshape([10 ** model.score(one) for one in states], model.domain_sizes)
    return weights / weights.sum()


def test_every_form_of_start_is_where_the_run_begins(tmp_path):
    model = ring()
    worse = costshift.solve(model, solutions=9).solutions[-1]
    (tmp_path / "start").write_text(f"MPE\n6 {' '.join(map(str, worse.assignment))}\n")
    forms = [worse, worse.assignment, np.array(worse.assignment), worse.named_assignment]
    for start in [*forms, tmp_path / "start"]:
        heard = []
        result = costshift.solve(model, start=start, on_progress=heard.append)
        assert (heard[0].assignment, result.status) == (worse.assignment, "optimal")
    for start in ({"x2": "c"}, [None, 2], costshift.solve(ring(8)), None):
        assert costshift.solve(model, start=start).assignment == result.assignment


@pytest.mark.parametrize(
    "start", [{"x9": "a"}, {"x1": "z"}, ["a"], [3], [0] * 7, 5, [-2], np.eye(6, dtype=int)]
)
def test_a_bad_start_is_named_and_leaves_the_session_usable(start):
    session = costshift.Session(ring())
    with pytest.raises(costshift.Error, match="start"):
        session.solve(start=start)
    assert session.solve().status == "optimal"


def test_tables_are_read_and_replaced_one_at_a_time():
    model = costshift.Model(costs=True, decimals=1)
    model.add_variables(3, 2)
    model.add_costs(np.array([[0, 1], [2, 1]]), [[0, 1.5], [np.inf, 0]], weights=[1, 2])
    model.add_costs(np.array([[0], [2]]), [3, 0])
    assert (model.scope(1), model.table(1).tolist()) == ([2, 1], [[0, 3], [np.inf, 0]])
    session = costshift.Session(model)
    assert session.solve().cost == 0
    model.set_table(2, [0, 9.5])
    assert (model.table(2).tolist(), model.table(3).tolist()) == ([0, 9.5], [3, 0])
    assert session.solve().cost == costshift.solve(pickle.loads(pickle.dumps(model))).cost == 1.5

    before = pickle.dumps(model)
    for factor, table, words in [
        (4, [0, 0], "factor 4"),
        (-1, [0, 0], "factor -1"),
        (2, [0, 0, 0], "shape"),
        (2, [0, 0.25], "0.25"),
        (2, [0, np.nan], "nan"),
    ]:
        with pytest.raises(costshift.InputError, match=words):
            model.set_table(factor, table)
    assert pickle.dumps(model) == before


def test_a_chain_of_tables_counts_as_one_factor_without_a_table():
    model = costshift.Model(costs=True)
    model.add_variables(40, 2)
    model.add_clause(dict.fromkeys(range(40), 1), cost=5)
    model.add_costs([3], [0, 1])
    assert (model.factor_count, model.scope(1)) == (2, [3])
    with pytest.raises(costshift.InputError, match="factor 0 is too wide"):
        model.table(0)
    wide, own = costshift.marginals(model, beta=1, factor_marginals=True).factor_marginals
    assert wide is None
    assert own[1] == pytest.approx(1 / (1 + np.e))


@pytest.mark.parametrize("options", [{}, {"z": 1, "samples": 20_000}])
def test_a_session_follows_set_table_in_all_its_answers(options):
    model = ring()
    session = costshift.Session(model, **options)
    for seed in range(3):
        model.set_table(seed, np.random.default_rng(seed).random((3, 3)))
        exact = posterior(model)
        assert session.solve().assignment == list(np.unravel_index(exact.argmax(), exact.shape))
        sums = session.marginals(query=["x4", "x1"], joint=True, factor_marginals=True)
        tolerance = sums.marginals_error + 1e-12
        assert tolerance < 0.1
        np.testing.assert_allclose(sums.joint, exact.sum((0, 2, 3, 5)).T, atol=tolerance)
        np.testing.assert_allclose(
            sums.factor_marginals[0], exact.sum((2, 3, 4, 5)).T, atol=tolerance
        )


def test_no_table_changes_under_a_session_at_work():
    model = ring()
    session = costshift.Session(model)
    with pytest.raises(costshift.Error, match="cannot change"):
        session.solve(solutions=2, on_progress=lambda _: model.set_table(0, np.ones((3, 3))))
    model.set_table(0, np.ones((3, 3)))


def test_each_call_of_a_session_may_have_its_own_limits():
    session = costshift.Session(ring(), solutions=2)
    assert [
        len(session.solve(**own).solutions) for own in ({"solutions": 5}, {}, {"solutions": 1})
    ] == [5, 2, 1]
    assert session.solve({"x0": "a"}, time_limit=0).stop_reason == "time_limit"
    assert [len(one.solutions) for one in session.solve_each([{}, {}], solutions=3)] == [3, 3]
    with pytest.raises(costshift.OptionError, match="time_limit"):
        session.marginals(time_limit=-1)
    assert session.solve().status == "optimal"


def test_samples_follow_the_posterior():
    model = ring(3)
    drawn = costshift.sample(model, samples=50_000, query=["x2", "x0"], seed=4)
    assert (drawn.status, drawn.variables, drawn.samples.shape) == (
        "exact",
        ["x2", "x0"],
        (50_000, 2),
    )
    counts = np.bincount(drawn.samples @ [3, 1], minlength=9)
    expected = 50_000 * posterior(model).sum(1).T.ravel()
    assert ((counts - expected) ** 2 / expected).sum() < 26.1  # 8 degrees of freedom, at 0.001
    assert costshift.sample(model, {"x1": "b"}, samples=0).samples.shape == (0, 3)


def test_a_trace_is_that_of_the_program(tmp_path):
    path = tmp_path / "trace.jsonl"
    result = costshift.solve(ring(), trace=path)
    text = path.read_text()
    events = [json.loads(line) for line in text.splitlines()]
    assert [event.get("version") for event in events[:2]] == [1, None]
    assert events[-1]["log10_value"] == result.log10_value
    with pytest.raises(costshift.OptionError):
        costshift.solve(ring(), trace=path, threads=0)
    assert path.read_text() == text
    sums = costshift.partition(ring(), trace=path)
    assert json.loads(path.read_text().splitlines()[-1])["log10_z"] == sums.log10_z
    with pytest.raises(costshift.OutputError, match="trace"):
        costshift.solve(ring(), trace=tmp_path)
    with pytest.warns(RuntimeWarning, match="trace"):
        assert costshift.solve(ring(), trace="/dev/full").status == "optimal"


def test_the_package_runs_as_the_program():
    done = subprocess.run(
        [sys.executable, "-m", "costshift", "--version"], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.split()[:2]) == (0, ["costshift", costshift.__version__])
