"""One toulbar2 run: toulbar2_worker.py MODEL SETTING MEMORY_BYTES.

toulbar2 keeps its options in globals, so each run needs a process of its own. The first line of
output marks the end of Python's start-up; from then on SIGVTALRM, toulbar2's own timeout signal,
ends the search. The last line is the result as JSON.
"""

import contextlib
import json
import math
import os
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import pytoulbar2  # type: ignore[import-not-found, import-untyped, unused-ignore]

NEVER_SECONDS = 10**8
EXACT_FLOATS = 2**53  # a larger bound may have been rounded up
VNS_FROM_SEARCH = -4  # start at the first solution of a complete search, which is never forbidden


def make_solver(setting: str) -> Any:
    if setting == "vns":
        return pytoulbar2.CFN(vns=VNS_FROM_SEARCH, verbose=0)
    solver = pytoulbar2.CFN(vac=int(setting != "default"))  # -A
    option = solver.Option
    if setting == "vac":
        option.costThresholdPreS = "1000"  # -P=1000
        option.costThresholdS = "1000"  # -T=1000
        option.FullEAC = True  # -vacint
        option.useRASPS = 1  # -rasps
        option.RASPSreset = True  # -raspsini
    elif setting == "btd":
        option.setVarOrder("-3")  # -O=-3
        option.btdMode = 1  # -B=1
    return solver


def limit_memory(allowance: int) -> None:
    """Allows that many bytes beyond what Python and the library have mapped."""
    mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    hard = resource.getrlimit(resource.RLIMIT_AS)[1]
    if hard == resource.RLIM_INFINITY or mapped + allowance <= hard:
        resource.setrlimit(resource.RLIMIT_AS, (mapped + allowance, hard))


def claims(solver: Any, model: str, cost: int | None, bound: float | None) -> dict[str, Any]:
    """toulbar2's cost and lower bound, under the keys of a costshift result."""
    if not model.endswith(".uai"):
        if isinstance(bound, float):
            bound = math.ceil(bound) if abs(bound) < EXACT_FLOATS else None
        return {"cost": cost, "cost_lower_bound": bound}

    def log10(units: float | None) -> float | None:
        if units is None:
            return None
        return float(solver.Option.markov_log - units / solver.Option.NormFactor) / math.log(10)

    return {"log10_value": log10(cost), "log10_upper_bound": log10(bound)}


@contextlib.contextmanager
def output_to(log: IO[bytes]) -> Iterator[None]:
    """Redirects the descriptor, since the library does not write through sys.stdout."""
    saved = os.dup(1)
    os.dup2(log.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def search(solver: Any) -> bool:
    """Whether it ends with a proof. After some of VNS's, `limited` stays set: the log tells."""
    with tempfile.TemporaryFile() as log, output_to(log):
        solver.Solve()
        log.seek(0)
        return not solver.Option.limited or any(line.startswith(b"Optimum: ") for line in log)


def solve(solver: Any, model: str) -> dict[str, Any]:
    start = time.perf_counter()
    complete, bound, note = False, None, ""
    try:
        solver.CFN.read(model)  # CFN.Read would also spend time on dictionaries for Python
        complete = search(solver)
        bound = solver.GetDDualBound()
    except solver.Contradiction:
        complete = True
    except solver.SolverOut:
        pass
    except MemoryError:
        note = "out of memory"
    seconds = time.perf_counter() - start
    hard = resource.getrlimit(resource.RLIMIT_AS)[1]
    resource.setrlimit(resource.RLIMIT_AS, (hard, hard))
    assignment = solver.CFN.solution() if solver.GetSolutions() else None
    if assignment is None:
        status, bound = ("infeasible", None) if complete else ("unknown", bound)
    else:
        status = "optimal" if complete else "feasible"
    cost = None
    if status == "optimal":  # VNS does not raise its bound when it ends with a proof
        cost = bound = solver.CFN.solutionCost()
    return {
        "status": status,
        "seconds": seconds,
        "assignment": assignment,
        **claims(solver, model, cost, bound),
        "nodes": solver.CFN.getNbNodes(),
        "note": note,
    }


def main() -> None:
    model, setting, memory = sys.argv[1:]
    solver = make_solver(setting)
    limit_memory(int(memory))
    solver.CFN.timer(NEVER_SECONDS)  # installs the signal handler
    print("ready", flush=True)
    result = solve(solver, model)
    print("\n" + json.dumps(result), flush=True)


if __name__ == "__main__":
    main()
