"""Files as pgmpy and pyAgrum write them, and files whose models have hidden variables."""

import math
import warnings

import numpy as np
import pyagrum
import pytest
from pgmpy.factors.discrete import TabularCPD
from pgmpy.models import DiscreteBayesianNetwork
from pgmpy.readwrite import UAIWriter

import costshift


def best_log10(tables):
    return math.log10(math.prod(tables[1:], start=tables[0]).max())


@pytest.mark.parametrize("extension", ["uai", "xdsl", "net", "bif", "bifxml"])
def test_a_network_from_pyagrum_keeps_its_optimum(tmp_path, extension):
    pyagrum.initRandom(3)
    network = pyagrum.fastBN("a[2];b[3];c[2];d[4];d->c;a->c;b->c;c->e[3]<-a")
    path = tmp_path / f"network.{extension}"
    pyagrum.saveBN(network, str(path))
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        model = costshift.read_model(path)
    expected = [costshift.DialectWarning] if extension in ("uai", "xdsl") else []
    assert [warning.category for warning in heard] == expected
    best = best_log10([network.cpt(node) for node in network.nodes()])
    assert costshift.solve(model).log10_value == pytest.approx(best, abs=1e-5)


def test_uai_from_pgmpy_warns_until_the_order_is_given(tmp_path):
    network = DiscreteBayesianNetwork([("a", "b")])
    network.add_cpds(
        TabularCPD("a", 2, [[0.4], [0.6]]),
        TabularCPD("b", 3, np.array([[0.1, 0.3], [0.1, 0.3], [0.8, 0.4]]), ["a"], [2]),
    )
    path = tmp_path / "network.uai"
    UAIWriter(network).write(str(path))
    with pytest.warns(costshift.InputWarning, match='axis_order="pgmpy"'):
        costshift.read_model(path)
    model = costshift.read_model(path, axis_order="pgmpy")
    assert costshift.solve(model).log10_value == pytest.approx(math.log10(0.4 * 0.8))
    with pytest.raises(costshift.OptionError, match="child-slowest"):
        costshift.read_model(path, axis_order="backwards")


def test_hidden_variables_do_not_show(tmp_path):
    path = tmp_path / "long.wcnf"
    path.write_text("h 1 2 3 4 5 6 7 8 9 10 0\n" + "".join(f"{k} -{k} 0\n" for k in range(1, 11)))
    model = costshift.read_model(path)
    assert (model.variables, model.domain_sizes) == (list(range(10)), [2] * 10)
    assert model.factor_count == 11
    assert model.add_variable("extra", 1) == 10
    result = costshift.solve(model, {0: 0})
    assert list(result.assignment) == [0, 1] + [0] * 9
    assert model.score(result.assignment) == model.score(result.named_assignment) == -2


def test_slices_unroll_a_dynamic_network(tmp_path):
    path = tmp_path / "tide.xdsl"
    path.write_text(
        """<smile version="1.0" id="tide"><nodes><cpt id="Tide" dynamic="plate">
        <state id="low"/><state id="high"/><probabilities>0.9 0.1</probabilities></cpt></nodes>
        <dynamic numslices="2"><cpt id="Tide" order="1"><parents>Tide</parents>
        <probabilities>0.2 0.8 0.7 0.3</probabilities></cpt></dynamic></smile>"""
    )
    with pytest.warns(costshift.DialectWarning, match="slices="):
        result = costshift.solve(costshift.read_model(path, slices=3))
    assert result.named_assignment == {"Tide_0": "low", "Tide_1": "high", "Tide_2": "low"}
    with pytest.raises(costshift.OptionError, match="slices"):
        costshift.read_model(path, slices=1.5)
