"""One toulbar2 run: toulbar2_worker.py MODEL SETTING MEMORY_BYTES.

toulbar2 keeps its options in globals, so each run needs a process of its own. The first line of
output marks the end of Python's start-up; from then on SIGVTALRM, toulbar2's own timeout signal,
ends the search. The last line is the result as JSON.
"""

import json
import math
import resource
import sys
import time
from pathlib import Path
from typing import Any

import pytoulbar2  # type: ignore[import-not-found, import-untyped, unused-ignore]

NEVER_SECONDS = 10**8


def make_solver(setting: str) -> Any:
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


def log10_of_cost(solver: Any, cost: float) -> float:
    return float(solver.Option.markov_log - cost / solver.Option.NormFactor) / math.log(10)


def solve(solver: Any, model: str) -> dict[str, Any]:
    start = time.perf_counter()
    complete, bound, note = False, None, ""
    try:
        solver.CFN.read(model)  # CFN.Read would also spend time on dictionaries for Python
        solver.Solve()
        complete = not solver.Option.limited
        bound = log10_of_cost(solver, solver.GetDDualBound())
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
    return {
        "status": status,
        "seconds": seconds,
        "assignment": assignment,
        "log10_value": bound if status == "optimal" else None,
        "log10_upper_bound": bound,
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
