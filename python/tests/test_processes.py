"""Models and results on their way to other processes, and runs in forked ones."""

import copy
import multiprocessing
import os
import pickle
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import costshift

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
PATIENCE = 300  # only ends a test that hangs
# Python 3.12 warns of every fork in a process that has threads.
pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


def round_trip(value):
    return pickle.loads(pickle.dumps(value))


def in_forked_child(function, *arguments):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply_async(function, arguments).get(PATIENCE)


@pytest.mark.parametrize("name", ["espresso.bif", "timetable.cfn", "triangle.uai"])
def test_a_model_from_a_file_pickles(name):
    model = costshift.read_model(EXAMPLES / name)
    twin = round_trip(model)
    assert twin.variables == model.variables
    assert list(map(twin.states, twin.variables)) == list(map(model.states, model.variables))
    first, second = (costshift.solve(one, solutions=5, threads=1) for one in (model, twin))
    assert first.solutions == second.solutions
    assert ("named_assignment" in first.json) == ("named_assignment" in second.json)


def test_a_pickled_model_keeps_its_bound_on_costs(tmp_path):
    path = tmp_path / "bounded.wcsp"
    path.write_text("bounded 2 1 2 5\n1 1\n1 0 3 0\n1 1 3 0\n")  # 3 + 3 is over the bound of 5
    assert costshift.solve(round_trip(costshift.read_model(path))).status == "infeasible"


def test_a_pickled_model_keeps_variables_hidden(tmp_path):
    path = tmp_path / "long.cnf"
    path.write_text(f"p cnf 40 1\n{' '.join(map(str, range(1, 41)))} 0\n")
    twin = round_trip(costshift.read_model(path))
    assert twin.variable_count == 40
    assert costshift.solve(twin, dict.fromkeys(range(39), 0)).assignment == [0] * 39 + [1]


def test_a_pickled_model_keeps_labels_of_any_type():
    model = costshift.Model()
    model.add_variable(None, 1)
    model.add_variable(("cell", 1), [True, 2.5])
    model.add_variable("0", [7, 3])
    model.add_factor([("cell", 1), "0"], [[0, 1], [5, 2]])
    twin = round_trip(model)
    assert twin.variables == [0, ("cell", 1), "0"]
    assert costshift.solve(twin).named_assignment == {0: 0, ("cell", 1): 2.5, "0": 7}


def test_a_deep_copy_made_during_a_run_is_free_to_change(lawn):
    copies = []
    costshift.solve(lawn, on_progress=lambda _: copies.append(copy.deepcopy(lawn)))
    copies[0].add_variable("wind", 2)
    assert (copies[0].variable_count, lawn.variable_count) == (4, 3)


def test_results_and_errors_pickle(lawn, endless):
    result = costshift.solve(lawn, solutions=3)
    assert round_trip(result) == result
    assert in_forked_child(costshift.solve, lawn).named_assignment == result.named_assignment
    with pytest.raises(costshift.MemoryLimitError) as refusal:
        costshift.bound(endless, method="mbe", z=40, memory_limit="64MiB")
    assert round_trip(refusal.value).largest_z == refusal.value.largest_z


def test_what_release_0_2_pickled_loads_whole():
    path = EXAMPLES.parent / "tests" / "compatibility" / "0.2" / "objects.pickle"
    stored = pickle.loads(path.read_bytes())
    for model, result in stored["solved"].values():
        again = costshift.solve(model, solutions=2, threads=1)
        assert (again.status, result.precision_warning) == (result.status, None)
        assert again.named_assignment.keys() == result.named_assignment.keys()
        for new, old in zip(again.solutions, result.solutions, strict=True):
            assert (new.log10_value, new.cost) == pytest.approx((old.log10_value, old.cost))
    sums = costshift.marginals(stored["solved"]["network"][0], {"Taste": "sour"})
    assert sums.log10_z == pytest.approx(stored["sums"].log10_z)
    assert stored["sums"].precision_warning is None


def finds_a_worker(model):
    """Whether a run on two threads gets a worker, beside this thread, the run's and its clock's."""
    found = threading.Event()

    def look(_):
        if len(os.listdir("/proc/self/task")) > 3:
            found.set()

    costshift.solve(
        model, on_progress=look, stop=found, threads=2, time_limit=20, memory_limit="256MiB"
    )
    return found.is_set()


def threads_and_warnings(model):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = costshift.bound(model, method="fglp", iterations=20, threads=2)
    return result.threads, [str(warning.message) for warning in caught]


def test_a_forked_child_starts_workers_of_its_own(endless):
    grid = costshift.read_model(EXAMPLES / "grid.uai.xz")
    for _ in range(10):
        costshift.bound(grid, method="jglp", z=10, time_limit=0.2, threads=2)
        child = os.fork()  # at once, while the parent's workers are still about
        if child == 0:
            try:
                os._exit(0 if finds_a_worker(endless) else 1)
            finally:
                os._exit(2)
        assert os.waitpid(child, 0)[1] == 0


def test_a_child_forked_during_a_run_warns_and_uses_one_thread(endless):
    running, stop = threading.Event(), threading.Event()
    with ThreadPoolExecutor(1) as background:
        background.submit(
            costshift.solve,
            endless,
            on_progress=lambda event: event.event == "solution" and running.set(),
            stop=stop,
            threads=2,
            memory_limit="256MiB",
        )
        try:
            assert running.wait(PATIENCE)
            threads, warned = in_forked_child(threads_and_warnings, endless)
        finally:
            stop.set()
    assert threads == 1
    assert len(warned) == 1 and "forked" in warned[0]
