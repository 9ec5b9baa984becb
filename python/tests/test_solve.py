import ast
import importlib.metadata
import json
import math
import os
import re
import signal
import threading
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import costshift

# Only a broken test runs into this limit.
PATIENCE = 60


def test_the_answer_is_by_name(lawn):
    result = costshift.solve(lawn, {"grass": "wet"})
    assert (result.status, result.stop_reason) == ("optimal", "completed")
    assert result.named_assignment == {"rain": "yes", "sprinkler": "off", "grass": "wet"}
    assert result.assignment == json.loads(result.json)["assignment"] == [1, 0, 1]
    assert result.log10_value == pytest.approx(math.log10(0.3 * 0.99 * 0.8))
    assert result.log10_upper_bound == pytest.approx(result.log10_value, abs=1e-6)


def test_impossible_evidence_is_proved_so(lawn):
    result = costshift.solve(lawn, {"rain": "no", "sprinkler": "off", "grass": "wet"})
    assert result.status == "infeasible"
    assert (result.named_assignment, result.log10_value, result.solutions) == (None, None, [])


def test_the_best_solutions_match_enumeration(lawn):
    expected = sorted(np.ndindex(2, 2, 2), key=lawn.score, reverse=True)[:4]
    solutions = costshift.solve(lawn, solutions=np.int64(4)).solutions
    assert [tuple(solution.assignment) for solution in solutions] == expected


def test_costs_are_reported_exactly(tmp_path):
    path = tmp_path / "tiny.wcsp"
    path.write_text("tiny 1 3 1 100\n3\n1 0 9 2\n1 4\n2 6\n")
    events = []
    result = costshift.solve(costshift.read_model(path), solutions=2, on_progress=events.append)
    assert (result.cost, result.cost_lower_bound, result.log10_value) == (4, 4, None)
    assert [solution.cost for solution in result.solutions] == [4, 6]
    assert [event.cost for event in events if event.event == "solution"][-1] == 4


def test_bound_and_describe_take_an_order_by_name(lawn):
    order = ["grass", "rain", "sprinkler"]
    result = costshift.bound(lawn, method="be", order=order)
    assert result.log10_upper_bound == pytest.approx(math.log10(0.7 * 0.8), abs=1e-6)
    assert result.order == order
    description = costshift.describe(lawn, order=order)
    assert (description.variables, description.induced_width, description.order) == (3, 2, order)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"time_limt": 1}, "time_limit"),
        ({"threads": 0}, "threads"),
        ({"heuristic": "best"}, "mbe-mm"),
        ({"z": "ten"}, "z"),
        ({"time_limit": math.nan}, "time_limit"),
        ({"seed": object()}, "seed"),
        ({"order": "order.txt"}, "order"),
    ],
)
def test_a_bad_option_is_named(lawn, options, message):
    with pytest.raises(costshift.OptionError, match=message):
        costshift.solve(lawn, **options)


def test_bad_arguments_are_explained(lawn):
    with pytest.raises(costshift.InputError, match="no state 'damp'; it has 'dry', 'wet'"):
        costshift.solve(lawn, {"grass": "damp"})
    with pytest.raises(costshift.InputError, match="two different states"):
        costshift.solve(lawn, {"grass": "wet", 2: "dry"})
    with pytest.raises(TypeError, match="read_model"):
        costshift.solve("lawn.uai")


def test_a_z_that_cannot_fit_names_one_that_can(endless):
    with pytest.raises(costshift.MemoryLimitError) as caught:
        costshift.bound(endless, method="mbe", z=40, memory_limit="256MiB")
    assert 0 < caught.value.largest_z < 40


def test_more_threads_than_cores_are_used(lawn):
    threads = os.cpu_count() + 3
    assert costshift.solve(lawn, threads=threads).threads == threads


def test_progress_comes_on_the_calling_thread_and_can_stop_the_run(endless):
    stop, callers, found = threading.Event(), set(), []

    def watch(progress):
        callers.add(threading.current_thread())
        if progress.event == "solution":
            found.append(progress)
            stop.set()

    result = costshift.solve(endless, on_progress=watch, stop=stop, time_limit=PATIENCE)
    assert (result.status, result.stop_reason) == ("feasible", "interrupted")
    assert callers == {threading.current_thread()}
    assert endless.score(found[0].assignment) == pytest.approx(found[0].log10_value)
    assert found[-1].log10_value == pytest.approx(result.log10_value)


def test_other_threads_run_during_a_solve_but_cannot_change_its_model(endless, lawn):
    started, stop = threading.Event(), threading.Event()
    with ThreadPoolExecutor() as pool:
        running = pool.submit(
            costshift.solve,
            endless,
            on_progress=lambda _: started.set(),
            stop=stop,
            time_limit=PATIENCE,
        )
        assert started.wait(PATIENCE)
        assert costshift.solve(lawn, threads=1).status == "optimal"
        with pytest.raises(costshift.Error, match="being solved"):
            endless.add_variable("late", 2)
        stop.set()
        assert running.result().stop_reason == "interrupted"
    assert endless.add_variable("late", 2) == 150


def test_an_exception_from_the_callback_reaches_the_caller(endless):
    with pytest.raises(ZeroDivisionError):
        costshift.solve(endless, on_progress=lambda _: 1 / 0, time_limit=PATIENCE)


def test_ctrl_c_raises_with_the_best_result(endless):
    class SignalsOnce(threading.Event):
        """Sends the signal from another thread, once the run is known to be under way."""

        timer = None

        def is_set(self):
            if self.timer is None:
                self.timer = threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT])
                self.timer.start()
            return False

    # A shell that starts the tests in the background has them ignore SIGINT.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            costshift.solve(endless, stop=SignalsOnce(), time_limit=PATIENCE)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert caught.value.result.stop_reason == "interrupted"


def test_the_typed_options_are_those_of_the_solver(lawn):
    defaults = costshift.default_options()
    assert set(defaults) == set(costshift.Options.__annotations__)
    assert costshift.solve(lawn, **defaults).status == "optimal"


def test_the_stub_names_what_the_extension_has():
    def declared(node):
        return {child.name: child for child in node.body if hasattr(child, "name")}

    def public(thing):
        return {name for name in dir(thing) if not name.startswith("_")}

    stub = declared(ast.parse(Path(costshift.__file__).with_name("_core.pyi").read_text()))
    assert set(stub) == public(costshift._core)
    assert set(declared(stub["Model"])) == public(costshift._core.Model)


def test_package_and_library_have_one_version():
    assert costshift.__version__ == importlib.metadata.version("costshift")


def test_the_backend_that_is_asked_for_serves_every_nanobind_that_may_build():
    nanobind = pytest.importorskip("nanobind")
    header = Path(nanobind.include_dir(), "nanobind", "nb_backend.h").read_text()
    abi = ".".join(re.findall(r"#define NB_BACKEND_ABI_M(?:AJ|IN)OR (\d+)", header))
    major, minor = map(int, nanobind.__version__.split(".")[:2])
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())
    assert f"nanobind>={major}.{minor},<{major}.{minor + 1}" in project["build-system"]["requires"]
    assert f"nanobind-backend>={abi}" in project["project"]["dependencies"]
