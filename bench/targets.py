#!/usr/bin/env python3
"""Measures the program against the project's targets for bounds, speed-up, memory and time limits.

Prints Markdown. Exit status: 1 if a target is missed, 2 for bad input.
"""

import argparse
import fnmatch
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from harness.program import Answer, Program, RunFailed
from harness.text import markdown_table, parse_size, printable, read_tsv
from harness.uai import find_models

PROGRAM = Path(__file__).resolve().parent.parent / "build" / "costshift"
SWEEP_SECONDS = 0.4  # how long the sweeps of a timed run take on one thread
FEWEST_SWEEPS = 10
SEARCHES = {"pedigree7": 8, "pedigree31": 12, "pedigree41": 9, "75-25-5": 9, "90-30-5": 10}  # z
SHORT_PROOF_SECONDS = 1.5
TIME_LIMITS = (0.05, 0.3, 1.5)  # to end runs in different phases


@dataclass
class Row:
    cells: list[str]
    passed: bool
    figure: float | None = None  # what the verdict is drawn from; None if the run failed


@dataclass
class Report:
    header: list[str]
    rows: list[Row]
    target: str
    met: bool

    def markdown(self) -> str:
        width = len(self.header)
        lines = [
            [*row.cells, *[""] * (width - len(row.cells)), "" if row.passed else "miss"]
            for row in self.rows
        ]
        table = markdown_table([*self.header, ""], lines) + "\n\n" if lines else ""
        return f"{table}{'Met' if self.met else 'MISSED'}: {self.target}."


def measure(names: Iterable[str], row_for: Callable[[str], Row]) -> list[Row]:
    rows = []
    for name in names:
        try:
            row = row_for(name)
        except RunFailed as failure:
            row = Row([str(failure)], False)
        row.cells.insert(0, name)
        rows.append(row)
    if not rows:
        raise ValueError("no selected instance applies to this target")
    return rows


def all_pass(header: list[str], rows: list[Row], target: str) -> Report:
    return Report(["instance", *header], rows, target, all(row.passed for row in rows))


def worst_rows(report: Report) -> Report:
    """Keeps a long table short: every miss, and the five rows nearest to one."""
    rows = sorted(report.rows, key=lambda row: (row.passed, -(row.figure or 0)))
    report.target += f" (the worst of {len(rows)} instances are shown)"
    report.rows = [row for index, row in enumerate(rows) if index < 5 or not row.passed]
    return report


@dataclass
class Targets:
    program: Program
    folder: Path
    repeats: int
    seconds: float
    threads: int | None = None  # of the runs that test a limit

    def run_limited(self, command: str, name: str, **options: Any) -> Answer:
        if self.threads is not None:
            options["threads"] = self.threads
        return self.program.run(command, name, **options)

    def paper(self) -> dict[str, dict[str, str]]:
        rows = read_tsv(self.folder / "paper-bounds.tsv")
        return {name: row for name, row in rows.items() if name in self.program.models}

    def jglp(self) -> Report:
        def row_for(name: str) -> Row:
            bound = self.program.run("bound", name, method="jglp", z=10, time_limit=5).bound
            early, hour = (float(self.paper()[name][f"jglp_z10_{t}s"]) for t in (5, 3600))
            cells = [f"{value:.4f}" for value in (bound, early, hour, bound - hour)]
            return Row(cells, bound <= hour + 0.001, early - bound)

        rows = measure(self.paper(), row_for)
        reached = sum(row.passed for row in rows)
        return Report(
            ["instance", "ours, 5 s", "paper, 5 s", "paper, 3600 s", "difference"],
            rows,
            f"JGLP at z = 10 reaches the paper's hour + 0.001 on three quarters ({reached} of "
            f"{len(rows)}), and beats its 5 s on all",
            reached >= 0.75 * len(rows) and all((row.figure or 0) > 0 for row in rows),
        )

    def fglp(self) -> Report:
        def row_for(name: str) -> Row:
            bound = self.program.run("bound", name, method="fglp", time_limit=1).bound
            hour = float(self.paper()[name]["fglp_3600s"])
            return Row([f"{x:.4f}" for x in (bound, hour, bound - hour)], bound <= hour + 0.05)

        rows = measure(self.paper(), row_for)
        header = ["ours, 1 s", "paper, 3600 s", "difference"]
        return all_pass(header, rows, "FGLP reaches the paper's hour + 0.05")

    def mbe_mm(self) -> Report:
        def row_for(name: str) -> Row:
            run = self.program.run("bound", name, method="mbe-mm", z=20, memory_limit="4GiB")
            cells = [f"{run.bound:.4f}", self.paper()[name]["mbe_mm_z20"]]
            return Row([*cells, f"{run.wall_seconds:.2f}", f"{run.peak_bytes / 2**20:.0f}"], True)

        rows = measure(self.paper(), row_for)
        return all_pass(["ours", "paper", "s", "MiB"], rows, "MBE-MM at z = 20 runs in 4 GiB")

    def same_bits(self) -> Report:
        schemes: list[dict[str, Any]] = [
            {"method": "lp", "iterations": 20},
            {"method": "fglp", "iterations": 20},
            {"method": "jglp", "z": 12, "iterations": 3},
            {"method": "mbe-mm", "z": 16},
        ]

        def row_for(name: str) -> Row:
            run = partial(self.program.run, "bound", name, order=self.program.order(name))
            same = [
                len({run(threads=threads, **scheme).bound.hex() for threads in (1, 2, 8)}) == 1
                for scheme in schemes
            ]
            return Row(["same" if equal else "differ" for equal in same], all(same))

        header = [scheme["method"] for scheme in schemes]
        rows = measure(self.paper(), row_for)
        return all_pass(header, rows, "the bound has the same bits at 1, 2 and 8 threads")

    def speedup_row(self, name: str, least: float, **options: Any) -> Row:
        """Times the scheme's own phase, with the same order and sweeps at one and two threads."""
        options.update(order=self.program.order(name), memory_limit="4GiB")
        run = partial(self.program.run, "bound", name)
        phase = "eliminate" if options["method"] == "mbe-mm" else "tighten"
        if phase == "tighten":
            options["convergence"] = 0
            trial = run(threads=1, time_limit=SWEEP_SECONDS, **options)
            options["iterations"] = max(trial.result["iterations"] or 0, FEWEST_SWEEPS)
        pairs = [[run(threads=n, **options).result for n in (1, 2)] for _ in range(self.repeats)]
        one, two = (
            statistics.median(result["statistics"][phase]["seconds"] for result in results)
            for results in zip(*pairs, strict=True)
        )
        whole = statistics.median(first["seconds"] / second["seconds"] for first, second in pairs)
        cells = [str(pairs[0][0]["iterations"] or "-"), f"{one:.3f}", f"{two:.3f}"]
        return Row([*cells, f"{one / two:.2f}", f"{whole:.2f}"], one / two >= least, one / two)

    SPEEDUP_HEADER = ("sweeps", "1 thread, s", "2 threads, s", "speed-up", "of the whole run")

    def speedup(self, method: str, z: int) -> Report:
        rows = measure(self.paper(), partial(self.speedup_row, least=1.7, method=method, z=z))
        median = statistics.median(row.figure or 0 for row in rows)
        target = f"two threads give 1.7x on {method} at z = {z} (median {median:.2f})"
        return Report(["instance", *self.SPEEDUP_HEADER], rows, target, median >= 1.7)

    def search(self) -> Report:
        """Proofs under a fixed heuristic, weak enough that one thread takes seconds."""

        def row_for(name: str) -> Row:
            options = {"heuristic": "mbe-mm", "z": SEARCHES[name], "memory_limit": "4GiB"}
            one, two, eight, many = (
                self.program.run("solve", name, threads=n, **options).result for n in (1, 2, 8, 32)
            )
            rates = [
                run["nodes"] / run["statistics"]["search"]["seconds"] / run["threads"] / 1e6
                for run in (one, two)
            ]
            extra = [run["nodes"] / one["nodes"] for run in (two, eight, many)]
            speedup = one["seconds"] / two["seconds"]
            effort = many["statistics"]["search"]
            idle = two["statistics"]["idle_seconds"] / (2 * two["statistics"]["search"]["seconds"])
            cancelled = eight["statistics"]["cancelled_nodes"] / eight["nodes"]
            figures = [one["seconds"], *rates, speedup, *extra]
            cells = [str(SEARCHES[name]), *(f"{figure:.2f}" for figure in figures)]
            cells += [f"{idle:.1%}", f"{cancelled:.1%}"]
            cells.append(f"{effort['work'] / effort['critical_path']:.0f}")
            return Row(cells, min(rates) >= 5 and extra[1] <= 1.5, speedup)

        rows = measure([name for name in SEARCHES if name in self.program.models], row_for)
        median = statistics.median(row.figure or 0 for row in rows)
        header = ["z", "1 thread, s", "M nodes/s", "each of 2", "speed-up", "nodes at 2", "at 8"]
        header += ["at 32", "idle at 2", "cancelled at 8", "work / path at 32"]
        target = f"5M nodes/s a thread, 1.5x the nodes at 8, and 1.7x at 2 (median {median:.2f})"
        report = all_pass(header, rows, target)
        report.met &= median >= 1.7
        return report

    def speedup_fglp(self) -> Report:
        listed = read_tsv(self.folder / "reference.tsv")
        large = [
            name
            for name in self.program.models
            if name.startswith("grid80x80") or listed.get(name, {}).get("family") == "protein"
        ]
        rows = measure(
            [*large, *self.paper()],
            lambda name: self.speedup_row(name, 1.0 if name in large else 0.95, method="fglp"),
        )
        target = "two threads gain on the proteins and the largest grid, and never lose 5%"
        return all_pass(list(self.SPEEDUP_HEADER), rows, target)

    def never_slower(self) -> Report:
        """Whole runs of every scheme. One that reaches its time limit has no time to compare."""
        schemes: dict[str, tuple[str, dict[str, Any]]] = {
            "auto": ("solve", {"time_limit": SHORT_PROOF_SECONDS}),
            "lp": ("bound", {"method": "lp", "iterations": 20}),
            "fglp": ("bound", {"method": "fglp", "iterations": 40}),
            "jglp": ("bound", {"method": "jglp", "iterations": 5, "z": 3}),
            "mbe": ("bound", {"method": "mbe", "z": 3}),
            "mbe-mm": ("bound", {"method": "mbe-mm", "z": 3}),
        }

        def times(name: str, command: str, options: dict[str, Any]) -> list[float]:
            pairs = []
            for _ in range(self.repeats):
                pair = [self.program.run(command, name, threads=n, **options) for n in (1, 2)]
                if pair[0].result["stop_reason"] == "time_limit":
                    return []
                pairs.append([run.result["seconds"] for run in pair])
            return [statistics.median(seconds) for seconds in zip(*pairs, strict=True)]

        def row_for(name: str) -> Row:
            cells, worst = [], -1.0
            for command, options in schemes.values():
                medians = times(name, command, options)
                cells.append(" / ".join(f"{seconds:.3f}" for seconds in medians) or "-")
                if medians:
                    one, two = medians
                    worst = max(worst, (two - one) / max(0.1 * one, 0.02))
            return Row(cells, worst <= 1, worst)

        target = "two threads take at most 10% or 20 ms longer than one (seconds on 1 / on 2)"
        return worst_rows(all_pass(list(schemes), measure(self.program.models, row_for), target))

    def jglp_memory(self) -> Report:
        def row_for(name: str) -> Row:
            # At this z the tables dwarf the program itself.
            run = self.program.run("bound", name, method="jglp", z=17, iterations=2)
            tables = run.result["statistics"]["table_bytes"]
            cells = [str(run.result["z"]), f"{tables / 2**20:.0f}", f"{run.peak_bytes / 2**20:.0f}"]
            ratio = run.peak_bytes / max(tables, 1)
            return Row([*cells, f"{ratio:.2f}"], ratio <= 1.25)

        rows = measure(self.paper(), row_for)
        header = ["z", "tables, MiB", "peak, MiB", "ratio"]
        return all_pass(header, rows, "JGLP's peak memory is its tables plus at most 25%")

    def memory(self, limit: str) -> Report:
        def row_for(name: str) -> Row:
            run = self.run_limited("solve", name, memory_limit=limit, time_limit=self.seconds)
            share = run.peak_bytes / parse_size(limit)
            cells = [run.result["status"], f"{run.peak_bytes / 2**20:.0f}", f"{share:.0%}"]
            return Row(cells, share <= 1.1, share)

        rows = measure(self.program.models, row_for)
        target = f"a solve of up to {self.seconds:g} s stays within {limit} + 10%"
        return worst_rows(all_pass(["status", "peak, MiB", "of the limit"], rows, target))

    def time_limit(self, command: str, names: Iterable[str], *variants: dict[str, Any]) -> Report:
        def row_for(name: str) -> Row:
            rows = []
            for options in variants:
                for limit in TIME_LIMITS:
                    run = self.run_limited(command, name, time_limit=limit, **options)
                    used = (run.wall_seconds - limit) / (0.05 * limit + 0.2)
                    cells = [options.get("method", command), str(limit), f"{run.wall_seconds:.3f}"]
                    rows.append(Row(cells, used <= 1, used))
                    if run.wall_seconds < limit:
                        break
            return max(rows, key=lambda row: row.figure or 0)

        target = f"the process of `{command}` ends within its time limit + 5% + 0.2 s"
        return worst_rows(all_pass(["run", "limit, s", "s"], measure(names, row_for), target))


CHECKS: dict[str, Callable[[Targets], Report]] = {
    "jglp": Targets.jglp,
    "fglp": Targets.fglp,
    "mbe-mm": Targets.mbe_mm,
    "same-bits": Targets.same_bits,
    "speedup-jglp-10": lambda targets: targets.speedup("jglp", 10),
    "speedup-jglp-16": lambda targets: targets.speedup("jglp", 16),
    "speedup-mbe-mm": lambda targets: targets.speedup("mbe-mm", 20),
    "speedup-fglp": Targets.speedup_fglp,
    "never-slower": Targets.never_slower,
    "search": Targets.search,
    "jglp-memory": Targets.jglp_memory,
    "memory-256MiB": lambda targets: targets.memory("256MiB"),
    "memory-2GiB": lambda targets: targets.memory("2GiB"),
    "time-limit-solve": lambda targets: targets.time_limit("solve", targets.program.models, {}),
    "time-limit-bound": lambda targets: targets.time_limit(
        "bound",
        targets.paper(),
        {"method": "fglp"},
        {"method": "jglp", "memory_limit": "4GiB"},
        {"method": "mbe-mm", "memory_limit": "4GiB"},
    ),
}


def select(names: Iterable[str], patterns: list[str] | None) -> list[str]:
    names = list(names)
    for pattern in patterns or []:
        if not fnmatch.filter(names, pattern):
            raise ValueError(f"'{pattern}' matches none of: {', '.join(names)}")
    return [name for name in names if any(fnmatch.fnmatch(name, p) for p in patterns or ["*"])]


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="UAI models, reference.tsv and paper-bounds.tsv")
    add("targets", nargs="*", help=f"names or patterns; default: all of {', '.join(CHECKS)}")
    add("--costshift", type=Path, default=PROGRAM, metavar="PROGRAM")
    add("--only", action="append", metavar="PATTERN", help="instances, as a shell pattern")
    add("--repeats", type=int, default=3, help="of each timed run; default: 3")
    add("--seconds", type=float, default=10, help="time limit of the memory runs; default: 10")
    add("--threads", type=int, help="of the memory and time-limit runs; default: all CPUs")
    args = parser.parse_intermixed_args(argv)
    if args.repeats < 1 or not args.seconds > 0 or (args.threads is not None and args.threads < 1):
        parser.error("--repeats, --seconds and --threads must be positive")
    met = True
    try:
        found = find_models(args.folder)
        models = {name: found[name] for name in select(found, args.only)}
        with tempfile.TemporaryDirectory() as scratch:
            program = Program(args.costshift.resolve(), models, Path(scratch))
            targets = Targets(program, args.folder, args.repeats, args.seconds, args.threads)
            for name in select(CHECKS, args.targets):
                report = CHECKS[name](targets)
                print(f"## {name}\n\n{report.markdown()}\n", flush=True)
                met &= report.met
    except (OSError, ValueError) as error:
        print(f"targets.py: {printable(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
