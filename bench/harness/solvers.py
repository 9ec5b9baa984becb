"""Runs one of the solvers on one model and checks its answer."""

import json
import math
import signal
import sys
from pathlib import Path
from typing import Any

from harness import process, wcsp
from harness.comparison import COST, CPSAT_UNITS, LOG10, TOLERANCE, Run, shown
from harness.models import Model

GRACE_SECONDS = 5.0  # between the time limit and the kill
MEMORY_ALLOWANCE = 1.1
PEER_ROUNDING = 1e-7 / math.log(10)  # log10 per table: toulbar2's costs have seven decimals
WORKER = Path(__file__).with_name("toulbar2_worker.py")


def key_of(model: Model) -> str:
    return COST if isinstance(model, wcsp.Model) else LOG10


def claims(answer: dict[str, Any], key: str) -> tuple[float | None, float | None]:
    """The value and the bound that a solver reports."""
    if key == LOG10:
        return answer.get("log10_value"), answer.get("log10_upper_bound")
    cost, bound = answer.get("cost"), answer.get("cost_lower_bound")
    return None if cost is None else -cost, None if bound is None else -bound


def judge(model: Model, answer: dict[str, Any], run: Run) -> Run:
    """Fills in `run` from a solver's answer, scoring its assignment afresh."""
    run.status = answer["status"]
    key = key_of(model)
    if key == COST:
        run.tolerance = 0
    claimed, run.bound = claims(answer, key)
    run.nodes = answer.get("nodes")
    run.note = answer.get("note", "")
    if answer.get("assignment") is None:
        if run.status in ("optimal", "feasible"):
            run.faults.append(f"status {run.status} without an assignment")
        return run
    try:
        value = model.score(answer["assignment"])
    except ValueError as error:
        run.faults.append(str(error))
        return run
    if value == -math.inf:
        run.faults.append("the tables or the evidence forbid its assignment")
        return run
    run.value = value
    scored = shown(value, key, 7)
    if claimed is not None and abs(claimed - value) > run.tolerance:
        run.faults.append(
            f"reports {shown(claimed, key, 7)} for an assignment that scores {scored}"
        )
    if run.status == "optimal" and (run.bound is None or run.bound > value + 2 * run.tolerance):
        run.faults.append(
            f"claims an optimum of {scored} with a bound of {shown(run.bound, key, 7)}"
        )
    return run


def read_answer(outcome: process.Outcome, text: str, run: Run) -> dict[str, Any] | None:
    """The JSON in `text`; or None, with the reason noted in `run`."""
    if outcome.returncode == -signal.SIGINT:
        raise KeyboardInterrupt
    if outcome.returncode != 0:
        run.note = outcome.failure()
        return None
    try:
        answer: dict[str, Any] = json.loads(text)
    except ValueError:
        run.note = "its output is not JSON"
        return None
    if answer.get("stop_reason") == "interrupted":
        raise KeyboardInterrupt
    return answer


def run_toulbar2(model: Model, file: Path, setting: str, seconds: float, memory: int) -> Run:
    """Timed inside the process, from before reading the model to the end of the search."""
    outcome = process.run(
        [sys.executable, str(WORKER), str(file), setting, str(memory)],
        [(seconds, signal.SIGVTALRM), (seconds + GRACE_SECONDS, signal.SIGKILL)],
        await_line=True,
    )
    run = Run("failed", outcome.seconds, seconds, peak_bytes=outcome.peak_bytes)
    run.tolerance = TOLERANCE + PEER_ROUNDING * len(model.tables)
    # A signal that comes as the process exits must not cost it its answer.
    last_line = outcome.stdout.strip().rpartition("\n")[2]
    if last_line.endswith("}"):
        outcome.returncode = 0
    answer = read_answer(outcome, last_line, run)
    if answer is None:
        return run
    run.seconds = answer["seconds"]
    return judge(model, answer, run)


def run_cpsat(model: Model, file: Path, setting: str, seconds: float, memory: int) -> Run:
    """Timed inside the process, over the solve alone: Python builds its model slowly."""
    start = f"import sys; sys.path[0] = {str(WORKER.parents[1])!r}"
    code = f"{start}; from harness.cpsat_worker import main; main()"
    outcome = process.run(
        [sys.executable, "-c", code, str(file), setting, str(seconds), str(memory)],
        [(seconds + GRACE_SECONDS, signal.SIGKILL)],
        await_line=True,
    )
    run = Run("failed", outcome.seconds, seconds, peak_bytes=outcome.peak_bytes)
    run.tolerance = TOLERANCE + len(model.tables) / CPSAT_UNITS
    answer = read_answer(outcome, outcome.stdout.strip().rpartition("\n")[2], run)
    if answer is None:
        return run
    run.seconds = answer["seconds"]
    return judge(model, answer, run)


def run_costshift(
    model: Model, file: Path, program: Path, threads: int, seconds: float, memory: int
) -> Run:
    """Timed over the whole life of the process."""
    command = [str(program), "solve", str(file), "--json", "--quiet", "--threads", str(threads)]
    command += ["--time-limit", str(seconds), "--memory-limit", str(memory)]
    outcome = process.run(command, [(seconds + GRACE_SECONDS, signal.SIGKILL)])
    run = Run("failed", outcome.seconds, seconds, peak_bytes=outcome.peak_bytes)
    answer = read_answer(outcome, outcome.stdout, run)
    if answer is None:
        return run
    if outcome.peak_bytes > max(MEMORY_ALLOWANCE * memory, process.own_peak_bytes()):
        run.note = f"broke the memory limit with {outcome.peak_bytes / 2**20:.0f} MiB"
        return run
    return judge(model, answer, run)
