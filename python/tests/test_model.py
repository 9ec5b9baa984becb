import math

import numpy as np
import pytest

import costshift


def test_a_model_knows_its_names(lawn):
    assert lawn.variables == ["rain", "sprinkler", "grass"]
    assert lawn.states("sprinkler") == lawn.states(1) == ["off", "on"]
    assert lawn.domain_sizes == [2, 2, 2]
    expected = pytest.approx(math.log10(0.3 * 0.99 * 0.8))
    assert lawn.score([1, 0, 1]) == expected
    assert lawn.score({"grass": "wet", "rain": "yes", "sprinkler": "off"}) == expected


@pytest.mark.parametrize(
    "layout",
    [np.asfortranarray, np.float32, np.int8, np.ndarray.tolist, lambda a: a.repeat(2, 1)[:, ::2]],
)
def test_the_layout_and_type_of_an_array_do_not_matter(layout):
    table = np.arange(1.0, 7.0).reshape(2, 3)
    table.flags.writeable = False
    model = costshift.Model()
    model.add_variable("b", 3)
    model.add_variable("a", 2)
    model.add_factor(["a", "b"], layout(table))
    for a, b in np.ndindex(2, 3):
        assert model.score([b, a]) == pytest.approx(math.log10(table[a, b]))


@pytest.mark.parametrize(
    "scope, table, message",
    [
        (["rain"], [1, 2, 3], r"shape \(3,\), not \(2,\)"),
        (["rain", "grass"], [1, 2, 3, 4], "shape"),
        (["snow"], [1, 1], "no variable 'snow'"),
        ([3], [1, 1], "no variable 3"),
        ([-1], [1, 1], "no variable -1"),
        (["rain", "rain"], np.ones((2, 2)), "twice"),
        (["rain"], [1, -1], "-1"),
        (["rain"], [1, math.nan], "nan"),
        (["rain"], [1, 1j], "real numbers"),
        (["rain", "grass"], [[1, 1], [1]], "real numbers"),
    ],
)
def test_a_bad_table_is_refused_and_changes_nothing(lawn, scope, table, message):
    with pytest.raises(costshift.InputError, match=message):
        lawn.add_factor(scope, table)
    assert lawn.factor_count == 3


@pytest.mark.parametrize(
    "name, states", [("rain", 2), ("x", 0), ("x", []), ("x", "ab"), ("x", [1, 1.0])]
)
def test_a_bad_variable_is_refused_and_changes_nothing(lawn, name, states):
    with pytest.raises(costshift.InputError):
        lawn.add_variable(name, states)
    assert lawn.variable_count == 3


def test_an_integer_label_is_never_taken_for_an_index():
    model = costshift.Model()
    model.add_variable((0, 1), [2, 1, 7])
    assert model.state_index((0, 1), 2) == 0
    assert model.state_index((0, 1), np.int64(7)) == 2
    with pytest.raises(costshift.InputError, match="no state 0; it has 2, 1, 7"):
        model.state_index((0, 1), 0)


def test_an_index_that_spells_another_name_is_refused():
    model = costshift.Model()
    model.add_variable("die", ["1", "2", "3"])
    assert model.state_index("die", "1") == 0
    with pytest.raises(costshift.InputError, match="index or the name '1'"):
        model.state_index("die", 1)
    with pytest.raises(costshift.InputError, match="no state '0'"):
        model.state_index("die", "0")


@pytest.mark.parametrize("name", ["lawn.uai", "lawn.lg", "lawn.uai.gz"])
def test_a_written_model_reads_back(lawn, tmp_path, name):
    costshift.write_model(tmp_path / name, lawn)
    copy = costshift.read_model(tmp_path / name)
    assert copy.variables == [0, 1, 2]
    for assignment in np.ndindex(2, 2, 2):
        assert copy.score(assignment) == pytest.approx(lawn.score(assignment))


def test_evidence_is_read_by_name(lawn, tmp_path):
    (tmp_path / "lawn.evid").write_text("1\n2 2 1 0 0\n")
    assert costshift.read_evidence(tmp_path / "lawn.evid", lawn) == [{"grass": "wet", "rain": "no"}]


def test_a_format_can_be_named(tmp_path):
    (tmp_path / "model.txt").write_text("MARKOV 1 2 1 1 0 2 1 100")
    assert costshift.read_model(tmp_path / "model.txt", format="uai").score([1]) == 2


def test_faults_of_files_are_typed(lawn, tmp_path):
    with pytest.raises(costshift.InputError, match="absent.uai"):
        costshift.read_model(tmp_path / "absent.uai")
    (tmp_path / "bad.uai").write_bytes(b"MARKOV\n1\n\xff\n")
    with pytest.raises(costshift.InputError, match="bad.uai:3: "):
        costshift.read_model(tmp_path / "bad.uai")
    with pytest.raises(costshift.OutputError, match="absent"):
        costshift.write_model(tmp_path / "absent" / "lawn.uai", lawn)
