"""Series and frames wherever a mapping or a list of cases is taken."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import costshift

WET = {"grass": "wet"}


def log10_z(model, evidence=None, **how):
    return costshift.partition(model, evidence, **how).log10_z


def each_log10_z(model, cases):
    return [answer.log10_z for answer in costshift.Session(model).partition_each(cases)]


def one_variable(states):
    model = costshift.Model()
    model.add_variable("x", states)
    model.add_variable("other", ["a", "b"])
    model.add_factor(["x"], np.arange(1, model.domain_sizes[0] + 1))
    return model


@pytest.mark.parametrize("missing", [None, np.nan, np.float32("nan"), pd.NA, pd.NaT])
def test_every_form_of_evidence_leaves_missing_cells_unobserved(lawn, missing):
    case = {"rain": missing, "grass": "wet"}
    series = pd.Series(case, dtype=object)
    session = costshift.Session(lawn)
    for evidence in (case, series, series.to_frame().T):
        assert log10_z(lawn, evidence) == log10_z(lawn, WET)
        assert session.marginals(evidence).log10_z == session.marginals(WET).log10_z
        for run in (costshift.solve, costshift.bound):
            assert run(lawn, evidence).assignment == run(lawn, WET).assignment
        assert costshift.describe(lawn, evidence).order == costshift.describe(lawn, WET).order


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_a_frame_has_a_case_in_each_row(lawn, dtype):
    cases = [WET, {"rain": "no", "grass": "dry"}, {}, {"rain": "yes"}]
    frame = pd.DataFrame(cases, index=list("dcba")).astype(dtype)
    expected = each_log10_z(lawn, cases)
    assert each_log10_z(lawn, frame) == expected
    assert each_log10_z(lawn, frame.to_dict("records")) == expected
    assert each_log10_z(lawn, (row for _, row in frame.iterrows())) == expected
    assert each_log10_z(lawn, frame.iloc[:0]) == []
    assert [one.assignment[2] for one in costshift.Session(lawn).solve_each(frame)][:2] == [1, 0]


@pytest.mark.parametrize(
    ("states", "cell", "value"),
    [
        (["1", "2", "3"], "1", 0),
        ([3, 1, 2], "1", 1),
        (3, "2", 2),
        (["low", "high"], "1", 1),
        (["0.10", "0.50"], "0.1", 0),
        (["true", "false"], "false", 1),
        ([False, True], "True", 1),
    ],
)
def test_cells_that_pandas_has_converted_name_their_states(states, cell, value):
    model = one_variable(states)
    for text in (f"x,other\n{cell},a\n", f"x,other\n{cell},a\n,b\n"):
        frame = pd.read_csv(io.StringIO(text))
        for variant in (frame, frame.convert_dtypes()):
            assert costshift.Session(model).solve_each(variant)[0].assignment[0] == value
            assert costshift.solve(model, variant.iloc[0]).assignment[0] == value


def test_a_whole_float_in_a_mapping_counts_as_its_integer():
    assert costshift.solve(one_variable(3), {"x": 1.0}).assignment[0] == 1
    with pytest.raises(costshift.InputError, match="an index or the name"):
        costshift.solve(one_variable(["1", "2"]), {"x": 1.0})


def test_none_is_a_state_of_that_name_only_in_a_mapping():
    model = one_variable(["None", "Some"])
    assert costshift.solve(model, {"x": None}).assignment[0] == 0
    assert costshift.solve(model, pd.Series({"x": None})).assignment[0] == 1


def test_wrong_cells_and_shapes_are_refused(lawn):
    with pytest.raises(costshift.InputError, match="row b: variable 'grass' has no state 'damp'"):
        each_log10_z(lawn, pd.DataFrame({"grass": ["wet", "damp"]}, index=["a", "b"]))
    for states, cell in ((["1", "2"], 0), (3, 1.5)):
        with pytest.raises(costshift.InputError, match="has no state"):
            log10_z(one_variable(states), pd.Series({"x": cell}))
    with pytest.raises(costshift.InputError, match="2 rows, expected one"):
        log10_z(lawn, pd.DataFrame([WET, WET]))
    with pytest.raises(costshift.InputError, match="two different states"):
        log10_z(lawn, pd.Series(["wet", "dry"], index=["grass", "grass"]))
    with pytest.raises(TypeError, match="maps variables to states"):
        each_log10_z(lawn, pd.Series(WET))


def test_other_columns_are_never_passed_over_in_silence(lawn):
    frame = pd.DataFrame({"id": [7, 8], "grass": "wet", "remark": ["muddy", None]})
    with pytest.warns(costshift.InputWarning, match="'id', 'remark'") as heard:
        assert each_log10_z(lawn, frame) == each_log10_z(lawn, [WET, WET])
    assert [warning.filename for warning in heard] == [__file__]
    for misspelt in ("sprinkelr", "Sprinkler", " sprinkler"):
        with pytest.raises(costshift.InputError, match="did you mean 'sprinkler'"):
            log10_z(lawn, pd.Series({misspelt: "on", **WET}))
    with pytest.raises(costshift.InputError, match="none of the columns"):
        each_log10_z(lawn, frame[["id"]])


def test_likelihoods_go_by_their_labels(lawn):
    expected = log10_z(lawn, likelihood={"grass": [1, 4], "rain": [3, 2]})
    by_label = {"grass": {"wet": 4, "dry": 1}, "rain": {"yes": 2, "no": 3}}
    for likelihood in (
        {name: pd.Series(weights) for name, weights in by_label.items()},
        {name: pd.DataFrame([weights]) for name, weights in by_label.items()},
        {"grass": pd.Series([1, 4]), "rain": pd.Series([3, 2])},
        pd.Series({**by_label, "sprinkler": None}),
        pd.DataFrame(by_label),
    ):
        assert log10_z(lawn, likelihood=likelihood) == expected
    backwards = one_variable([1, 0])
    assert log10_z(backwards, likelihood={"x": pd.Series({0: 5, 1: 7})}) == log10_z(
        backwards, likelihood={"x": [7, 5]}
    )
    with pytest.raises(costshift.InputError, match="lacks the state 'dry'"):
        log10_z(lawn, likelihood={"grass": pd.Series({"wet": 4})})


def test_assignments_and_tables_go_by_their_labels(lawn):
    best = costshift.solve(lawn, WET)
    backwards = pd.Series(best.named_assignment)[::-1]
    for assignment in (backwards, backwards.to_frame().T, pd.Series(best.assignment)):
        assert lawn.score(assignment) == pytest.approx(best.log10_value)

    before = lawn.score([0, 0, 0])
    table = pd.DataFrame([[1, 1], [1, 10]], index=["yes", "no"], columns=["wet", "dry"])
    lawn.add_factor(["rain", "grass"], table)
    lawn.add_factor(["rain"], pd.Series({"yes": 1, "no": 100}))
    assert lawn.score([0, 0, 0]) == pytest.approx(before + 3)
    with pytest.raises(costshift.InputError, match="transposed"):
        lawn.add_factor(["grass", "rain"], table)


def test_pandas_is_not_needed():
    script = """import sys, costshift
model = costshift.Model()
model.add_variable("x", 2)
costshift.solve(model, {"x": None}, likelihood={"x": {0: 1, 1: 2}})
sys.exit("pandas" in sys.modules)"""
    subprocess.run([sys.executable, "-c", script], check=True)
