"""Runs beside other Python threads, and at the end of the process."""

import subprocess
import sys
import threading
from pathlib import Path

import pytest

import costshift

PATIENCE = 300  # only ends a test that hangs
PRELUDE = f"""
import atexit, os, threading, time
import costshift
examples = {str(Path(__file__).resolve().parents[2] / "examples")!r}
grid = costshift.read_model(examples + "/grid.uai.xz")
small = costshift.read_model(examples + "/espresso.bif")
limits = dict(memory_limit="256MiB", threads=2)
def forever(call):
    started = threading.Event()
    def loop():
        started.set()
        while True:
            call()
    threading.Thread(target=loop, daemon=True).start()
    started.wait()
    time.sleep(0.2)
"""


def run_script(script, folder):
    """Its exit status and all that it printed."""
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE + script],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize(
    "call",
    [
        "costshift.solve(grid, **limits)",
        "costshift.solve(grid, stop=threading.Event(), on_progress=lambda _: None, **limits)",
        "costshift.solve(grid, on_progress=lambda _: time.sleep(0.001), **limits)",
        "costshift.solve(grid, on_progress=lambda _: [0 for _ in iter(int, 1) if _], **limits)",
        "costshift.solve(grid, query=range(50), **limits)",
        "costshift.bound(grid, **limits)",
        "costshift.describe(grid, **limits)",
        "costshift.marginals(grid, on_progress=lambda _: None, **limits)",
        "costshift.partition(grid, **limits)",
        "costshift.Session(grid, **limits)",
        "session.marginals()",
        "session.solve_each([{}] * 100)",
        "costshift.read_model(examples + '/grid.uai.xz')",
        "costshift.read_cases(examples + '/espresso.csv', small)",
        "costshift.write_model('grid.uai.xz', grid)",
    ],
)
def test_python_exits_cleanly_while_a_daemon_thread_is_in_a_call(call, tmp_path):
    # The finaliser gives the daemon thread time to ask for the GIL while Python shuts down.
    script = f"""
class Lingering:
    def __del__(self, sleep=time.sleep):
        sleep(0.1)
os.lingering = Lingering()
session = costshift.Session(small)
forever(lambda: {call})
"""
    assert run_script(script, tmp_path) == (0, "")


def test_a_function_at_exit_may_still_solve_and_wait_for_a_run(tmp_path):
    script = """
stop = threading.Event()
thread = threading.Thread(target=lambda: costshift.solve(grid, stop=stop, **limits), daemon=True)
thread.start()
atexit.register(lambda: (stop.set(), thread.join(), print(costshift.solve(small).status)))
"""
    assert run_script(script, tmp_path) == (0, "optimal\n")


def test_more_threads_than_cores_draw_no_warning_from_tbb(tmp_path):
    script = """
cores = os.cpu_count()
forever(lambda: costshift.bound(grid, method="fglp", threads=cores + 1))
print(costshift.solve(small, threads=cores + 14).threads - cores)
costshift.solve(small, threads=cores + 400)
"""
    assert run_script(script, tmp_path) == (0, "14\n")


def test_a_compiled_session_releases_the_gil_and_explains_impossible_evidence(lawn):
    session = costshift.Session(lawn)
    impossible = {"rain": "no", "sprinkler": "off", "grass": "wet"}
    assert set(session.marginals(impossible).conflict) == set(impossible)
    assert set(session.solve(impossible).conflict) == set(impossible)

    may_go, has_run = threading.Event(), []
    other = threading.Thread(target=lambda: may_go.wait() and has_run.append(True))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(PATIENCE)  # now only a call that releases the GIL lets the other run
    try:
        other.start()
        may_go.set()
        assert any(session.partition() and has_run for _ in range(200_000))
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_order_trials_on_many_threads_keep_to_the_memory_limit(tmp_path):
    script = """
import numpy as np
def peak_mib():
    status = open("/proc/self/status").read()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024
before = peak_mib()
side = 130
model = costshift.Model()
for _ in range(side * side):
    model.add_variable(None, 2)
for cell in range(side * side):
    for other in (cell + 1, cell + side):
        if other < side * side and (other % side or other > cell + 1):
            model.add_factor([cell, other], np.array([[2.0, 1], [1, 2]]))
costshift.bound(model, method="mbe", z=2, order_trials=400, threads=32, memory_limit="64MiB",
                time_limit=3)
print(round(peak_mib() - before))
"""
    status, mib = run_script(script, tmp_path)
    assert status == 0 and int(mib) <= 64
