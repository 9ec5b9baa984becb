#!/usr/bin/env python3
"""Measures what a second thread gains on whole solves of the models in some folders.

Prints Markdown. Exit status: 1 if a run fails, 2 for bad input.
"""

import argparse
import fnmatch
import math
import statistics
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from harness.models import find_models
from harness.program import Answer, Program, RunFailed
from harness.text import markdown_table, printable

PROGRAM = Path(__file__).resolve().parent.parent / "build" / "costshift"


def gap_of(answer: Answer) -> float:
    result = answer.result
    has_costs = "cost" in result
    ends = [
        result["cost" if has_costs else "log10_upper_bound"],
        result["cost_lower_bound" if has_costs else "log10_value"],
    ]
    return math.inf if None in ends else float(ends[0] - ends[1])


@dataclass
class Trials:
    program: Program
    args: argparse.Namespace

    def solve(self, name: str, threads: int, seconds: float, seed: int = 1) -> Answer:
        return self.program.run(
            "solve", name, threads=threads, time_limit=seconds, memory_limit="4GiB", seed=seed
        )

    def repeat(self, name: str, seed: int) -> tuple[float, float, float, float]:
        """The seconds of one thread; the speed-up of two, and their share of the time busy; and
        the speed-up of two separate runs, which is what the machine itself allows."""
        limit = 3 * self.args.seconds
        alone = self.solve(name, 1, limit, seed).wall_seconds
        two = self.solve(name, 2, limit, seed)
        with ThreadPoolExecutor(2) as pool:
            apart = list(pool.map(lambda _: self.solve(name, 1, limit, seed).wall_seconds, (0, 1)))
        busy = two.cpu_seconds / (2 * two.wall_seconds)
        return alone, alone / two.wall_seconds, busy, 2 * alone / statistics.mean(apart)

    def proof(self, name: str) -> list[float]:
        """The medians of the repeats. Each has its own seed, since a lucky path on one side can
        be worth more than the second thread."""
        repeats = [self.repeat(name, 1 + index) for index in range(self.args.repeats)]
        return [statistics.median(column) for column in zip(*repeats, strict=True)]


def print_proofs(proofs: dict[str, list[float]]) -> None:
    rows = [
        [name, f"{seconds:.1f} s", f"{speedup:.2f}", f"{busy:.0%}", f"{apart:.2f}"]
        for name, (seconds, speedup, busy, apart) in proofs.items()
    ]
    _, speedup, busy, apart = map(statistics.geometric_mean, zip(*proofs.values(), strict=True))
    rows.append(["Geometric mean", "", f"{speedup:.2f}", f"{busy:.0%}", f"{apart:.2f}"])
    header = ["Instance", "1 thread", "Speed-up, 2 threads", "Busy", "Two separate runs"]
    print(markdown_table(header, rows), end="\n\n")


def print_gaps(gaps: dict[str, tuple[float, float]]) -> None:
    ratios = {name: 1 if one == two else two / one for name, (one, two) in gaps.items()}
    rows = [
        [name, f"{one:.6g}", f"{two:.6g}", f"{ratios[name]:.3f}"]
        for name, (one, two) in gaps.items()
    ]
    rows.append(["Median", "", "", f"{statistics.median(ratios.values()):.3f}"])
    print(markdown_table(["Instance", "Gap, 1 thread", "Gap, 2 threads", "Ratio"], rows))


def measure(trials: Trials) -> None:
    args = trials.args
    proofs, gaps = {}, {}
    for name in trials.program.models:
        one = trials.solve(name, 1, args.seconds)
        if one.result["stop_reason"] == "time_limit":
            gaps[name] = gap_of(one), gap_of(trials.solve(name, 2, args.seconds / args.speedup))
        elif one.result["status"] == "optimal" and one.wall_seconds >= args.shortest:
            figures = trials.proof(name)
            if figures[0] >= args.shortest:  # the first run may only have had a slow start
                proofs[name] = figures
    if proofs:
        print_proofs(proofs)
    if gaps:
        print_gaps(gaps)


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="MODELS")
    add("--costshift", type=Path, default=PROGRAM, metavar="PROGRAM")
    add("--only", default="*", metavar="PATTERN", help="models, as a shell pattern")
    add("--repeats", type=int, default=7, help="of each proof; default: 7")
    add("--shortest", type=float, default=0.5, help="seconds of a proof that counts; default: 0.5")
    add("--seconds", type=float, default=17, help="time limit of one thread; default: 17")
    add("--speedup", type=float, default=1.7, help="divides that for two threads; default: 1.7")
    args = parser.parse_args(argv)
    if args.repeats < 1 or not (args.seconds > 0 and args.speedup > 0):
        parser.error("--repeats, --seconds and --speedup must be positive")
    try:
        found = {name: path for each in args.folders for name, path in find_models(each).items()}
        models = {name: found[name] for name in fnmatch.filter(found, args.only)}
        if not models:
            raise ValueError(f"'{args.only}' matches no model")
        with tempfile.TemporaryDirectory() as scratch:
            measure(Trials(Program(args.costshift.resolve(), models, Path(scratch)), args))
    except (OSError, ValueError, RunFailed) as error:
        print(f"threads.py: {printable(str(error))}", file=sys.stderr)
        return 1 if isinstance(error, RunFailed) else 2
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
