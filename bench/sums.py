#!/usr/bin/env python3
"""Measures marginals, the partition function, marginal MAP and cases against their targets.

Prints Markdown. Exit status: 1 if a target is missed, 2 for bad input.
"""

import argparse
import csv
import fnmatch
import io
import itertools
import json
import math
import signal
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from harness import process
from harness.program import Answer, Program, RunFailed
from harness.text import number, parse_size, printable, read_tsv
from harness.uai import find_models, plain_path, read_words
from targets import PROGRAM, Report, Row

WORKER = Path(__file__).resolve().parent / "harness" / "pyagrum_worker.py"
GANAK_WORKER = WORKER.with_name("ganak_worker.py")
CASES = {"alarm": 10_000, "munin1": 1_000}
# How far a reference may be off, by its source.
PRECISION = {"uai2014": 5e-5, "toulbar2": 1e-6, "uai2022": 0.05}
MIB = 1 << 20


def marginal_error(found: list[list[float]], reference: Path) -> float:
    words = iter(read_words(reference)[2:])
    expected = [[float(next(words)) for _ in range(int(size))] for size in words]
    pairs = zip(sum(found, []), sum(expected, []), strict=True)
    return max(abs(ours - theirs) for ours, theirs in pairs)


class Measurements:
    def __init__(self, arguments: argparse.Namespace, scratch: Path) -> None:
        self.arguments = arguments
        self.scratch = scratch
        self.program = Program(arguments.program, find_models(arguments.folder), scratch)
        self.limits = {"time_limit": arguments.time_limit, "memory_limit": arguments.memory_limit}

    def chosen(self, names: Iterable[str]) -> list[str]:
        patterns = self.arguments.only
        return [name for name in names if any(fnmatch.fnmatch(name, p) for p in patterns)]

    def rows(self, table: str, measure: Callable[[str, dict[str, str]], Row | None]) -> list[Row]:
        references = read_tsv(self.arguments.folder / table)
        rows = []
        for name in self.chosen(references):
            try:
                row = measure(name, references[name])
            except RunFailed as error:
                row = Row([name, str(error)], passed=False)
            rows += [row] if row else []
        return rows

    def beside(self, name: str, suffix: str) -> Path:
        return Path(f"{plain_path(self.program.models[name])}.{suffix}")

    def run(self, command: str, name: str, threads: int | None = None, **more: object) -> Answer:
        threads = threads or self.arguments.threads
        return self.program.run(command, name, threads=threads, **self.limits, **more)

    def pyagrum(self, *arguments: object, seconds: float) -> tuple[dict[str, Any], int] | None:
        """What the worker reports, and its peak memory; None if it gives no answer in time."""
        command = [sys.executable, str(WORKER), *map(str, arguments)]
        print(printable("pyagrum " + " ".join(command[2:])), file=sys.stderr)
        outcome = process.run(command, [(seconds, signal.SIGKILL)])
        if "ModuleNotFoundError" in outcome.stderr:
            raise ValueError("pyAgrum is not installed: pip install -r bench/requirements.txt")
        return (json.loads(outcome.stdout), outcome.peak_bytes) if outcome.returncode == 0 else None

    def accuracy(self) -> Report:
        def measure(name: str, reference: dict[str, str]) -> Row:
            has_marginals = self.beside(name, "MAR").exists()
            answer = self.run("marginals" if has_marginals else "partition", name)
            result, truth = answer.result, float(reference["log10_z"])
            if result["log10_z"] is None:
                raise RunFailed(result["status"])
            slack = PRECISION.get(reference["source"], 1e-8)
            error, exact = result["log10_z"] - truth, result["status"] == "exact"
            lower = result["log10_z_lower_bound"]
            below = -math.inf if lower is None else lower - truth
            above = result["log10_z_upper_bound"] - truth
            worst = 0.0
            if has_marginals:
                worst = marginal_error(result["marginals"], self.beside(name, "MAR"))
            cells = [name, result["status"], f"{error:.1e}", f"{below:.2g}", f"{above:.2g}"]
            cells += [f"{worst:.0e}" if has_marginals else "-", number(answer.wall_seconds)]
            # What was eliminated for the reference fits the memory, and so must be exact.
            sound = below <= slack and above >= -slack and (worst < 1e-8 or not exact)
            sound &= exact or reference["source"] != "elimination"
            return Row(
                [*cells, str(answer.peak_bytes // MIB)], sound, None if exact else abs(error)
            )

        rows = self.rows("pr.tsv", measure)
        errors = [row.figure for row in rows if row.figure is not None]
        close = sum(error <= 0.1 for error in errors)
        header = ["model", "status", "error", "lower", "upper", "marginals", "seconds", "MiB"]
        target = (
            "exact where the width allows, bounds that hold, and two thirds of the estimates "
            f"within 0.1 ({close} of {len(errors)})"
        )
        met = all(row.passed for row in rows) and 3 * close >= 2 * len(errors)
        return Report(header, rows, target, met)

    def mmap(self) -> Report:
        def measure(name: str, reference: dict[str, str]) -> Row:
            answer = self.run("solve", name, query_file=self.beside(name, "query"))
            result, best = answer.result, float(reference["log10_value"])
            if result["log10_value"] is None:
                raise RunFailed(result["status"])
            slack = PRECISION.get(reference["source"], 1e-8)
            value = result["log10_value"]
            passed = value >= best - slack and answer.bound >= best - slack
            if reference["proven"] == "yes":
                passed &= result["status"] == "optimal" and value <= best + slack
            cells = [name, result["status"], number(value, 6), number(best, 6)]
            cells += [number(answer.bound, 3), "yes" if result["value_is_exact"] else "no"]
            return Row([*cells, number(answer.wall_seconds)], passed)

        rows = self.rows("mmap.tsv", measure)
        header = ["model", "status", "value", "best known", "bound", "exact value", "seconds"]
        target = "every proven row proved, and the best known value on the others"
        return Report(header, rows, target, all(row.passed for row in rows))

    def rival(self) -> Report:
        def measure(name: str, reference: dict[str, str]) -> Row | None:
            if reference["pyagrum_s"] == "-":
                return None
            memory = parse_size(self.arguments.memory_limit)
            seconds = 3 * self.arguments.time_limit  # of wall time, with building the network
            answer = self.pyagrum("posteriors", self.program.models[name], memory, seconds=seconds)
            if answer is None:
                return Row([name, "no answer"], passed=True)
            (theirs, their_bytes), ours = answer, self.run("marginals", name, threads=1)
            ratio = theirs["cpu_seconds"] / ours.cpu_seconds
            cells = [name, number(theirs["cpu_seconds"], 3), number(ours.cpu_seconds, 3)]
            cells += [number(ratio, 1), str(their_bytes // MIB), str(ours.peak_bytes // MIB)]
            passed = ours.result["status"] == "exact" and ours.peak_bytes < their_bytes
            return Row(cells, passed, ratio if theirs["cpu_seconds"] > 0.1 else None)

        rows = self.rows("pr.tsv", measure)
        ratios = [row.figure for row in rows if row.figure is not None]
        mean = statistics.geometric_mean(ratios) if ratios else 0
        header = ["model", "pyAgrum CPU s", "CPU s", "ratio", "pyAgrum MiB", "MiB"]
        target = f"5 times as fast as pyAgrum in geometric mean ({mean:.1f}), in less memory"
        return Report(header, rows, target, mean >= 5 and all(row.passed for row in rows))

    def threads(self) -> Report:
        def measure(name: str, reference: dict[str, str]) -> Row | None:
            if reference["source"] == "counting":
                return None  # too wide to be exact
            one = self.run("marginals", name, threads=1)
            if one.wall_seconds < 1 or one.result["status"] != "exact":
                return None
            two = self.run("marginals", name, threads=2)
            ratio = one.wall_seconds / two.wall_seconds
            cells = [name, number(one.wall_seconds), number(two.wall_seconds), number(ratio)]
            return Row(cells, ratio >= 1.7, ratio)

        rows = self.rows("pr.tsv", measure)
        ratios = [row.figure for row in rows if row.figure is not None]
        mean = statistics.geometric_mean(ratios) if ratios else 0
        target = f"1.7 times as fast on two threads, where one takes over a second ({mean:.2f})"
        return Report(["model", "1 thread", "2 threads", "speed-up"], rows, target, mean >= 1.7)

    def errors(self) -> Report:
        """Under limits so tight that few sums are exact."""
        rows = []
        references = read_tsv(self.arguments.folder / "pr.tsv")
        for name, seconds, seed in itertools.product(self.chosen(references), (0.2, 1), (1, 2, 3)):
            limits = {"time_limit": seconds, "memory_limit": "32MiB", "threads": 1, "seed": seed}
            try:
                result = self.program.run("marginals", name, **limits).result
            except RunFailed:
                continue
            if result["status"] != "approximate":
                continue
            errors = {"log10_z": abs(result["log10_z"] - float(references[name]["log10_z"]))}
            if self.beside(name, "MAR").exists():
                errors["marginals"] = marginal_error(result["marginals"], self.beside(name, "MAR"))
            for what, error in errors.items():
                stated = result[f"{what}_error"]
                stated = math.inf if stated is None else stated
                cells = [name, str(seconds), what, f"{error:.2g}", f"{stated:.2g}"]
                is_covered = error <= stated + PRECISION.get(references[name]["source"], 1e-8)
                rows.append(Row(cells, is_covered, stated / max(error, 1e-12)))
        met, figures = True, []
        for what in ("log10_z", "marginals"):
            if own := [row for row in rows if row.cells[2] == what]:
                covered = statistics.mean(row.passed for row in own)
                ratio = statistics.median(row.figure or 0 for row in own)
                met &= covered >= 0.9 and ratio <= 5
                figures.append(f"{what} {covered:.0%} of {len(own)}, {ratio:.1f} times")
        target = f"stated errors cover 90%, and are at most 5 times as large ({'; '.join(figures)})"
        return Report(["model", "seconds", "of", "error", "stated"], rows, target, met)

    def formulas(self) -> Report:
        def measure(name: str, reference: dict[str, str]) -> Row:
            limit = self.arguments.time_limit
            command = [sys.executable, str(GANAK_WORKER), str(self.program.models[name])]
            outcome = process.run(command, [(limit + 1, signal.SIGKILL)])
            if "ModuleNotFoundError" in outcome.stderr:
                raise ValueError("Ganak is not installed: pip install -r bench/requirements.txt")
            theirs = json.loads(outcome.stdout)["cpu_seconds"] if outcome.returncode == 0 else None
            ours = self.run("partition", name, threads=1)
            result = ours.result
            if result["log10_z"] is None:
                raise RunFailed(result["status"])
            error = abs(result["log10_z"] - float(reference["log10_z"]))
            cells = [
                name,
                number(theirs),
                number(ours.cpu_seconds),
                result["status"],
                f"{error:.1e}",
            ]
            if result["status"] == "exact":
                return Row(cells, error < 1e-8, ours.cpu_seconds / theirs if theirs else None)
            return Row(
                cells, not theirs and error <= 1 and result["log10_z_lower_bound"] is not None
            )

        rows = self.rows("reference.tsv", measure)
        ratios = [row.figure for row in rows if row.figure is not None]
        mean = statistics.geometric_mean(ratios) if ratios else 0
        target = f"exact wherever Ganak is, in at most twice its time ({mean:.2f}); else within 1"
        header = ["formula", "Ganak CPU s", "CPU s", "status", "error"]
        return Report(header, rows, target, mean <= 2 and all(row.passed for row in rows))

    def time_cases(self, name: str) -> Row:
        """pyAgrum draws the cases, and answers as many as it can within the time limit."""
        network, cases = self.arguments.networks / f"{name}.bif.gz", self.scratch / f"{name}.csv"
        limit = self.arguments.time_limit
        how = (network, cases, CASES[name], self.arguments.observed, limit)
        answer = self.pyagrum("cases", *how, seconds=20 * limit)
        if answer is None:
            return Row([name, "no answer from pyAgrum"], passed=False)
        theirs = answer[0]
        command = [self.arguments.program, "marginals", network, "--cases", cases, "--threads", 1]
        command += ["--memory-limit", self.arguments.memory_limit]
        outcome = process.run(list(map(str, command)), [(100 * limit, signal.SIGKILL)])
        if outcome.returncode != 0:
            return Row([name, outcome.failure()], passed=False)
        rows = list(csv.DictReader(io.StringIO(outcome.stdout)))
        error = max(abs(float(rows[0][key]) - p) for key, p in theirs["first"].items())
        rate = len(rows) / outcome.cpu_seconds
        their_rate = theirs["cases"] / theirs["cpu_seconds"]
        cells = [name, str(len(rows)), number(their_rate, 1), number(rate, 1)]
        cells += [number(rate / their_rate, 1), f"{error:.0e}"]
        exact = all(row["status"] == "exact" for row in rows)
        return Row(cells, exact and error < 1e-5 and rate >= 10 * their_rate)

    def cases(self) -> Report:
        rows = [self.time_cases(name) for name in self.chosen(CASES)]
        header = ["network", "cases", "pyAgrum per CPU s", "per CPU s", "ratio", "difference"]
        target = "10 times pyAgrum's cases per second, on one thread"
        return Report(header, rows, target, all(row.passed for row in rows))


SECTIONS = ("accuracy", "mmap", "rival", "threads", "cases", "errors")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="models, with pr.tsv and mmap.tsv")
    add("--sections", nargs="+", choices=[*SECTIONS, "formulas"], default=SECTIONS)
    add("--only", nargs="+", default=["*"], metavar="PATTERN", help="names of models")
    add("--networks", type=Path, help="has alarm.bif.gz and munin1.bif.gz; default: ../formats")
    add("--observed", type=float, default=0.25, help="share of the cells that cases fill")
    add("--program", type=Path, default=PROGRAM)
    add("--threads", type=int, default=2, help="for the sections accuracy and mmap")
    add("--time-limit", type=float, default=20)
    add("--memory-limit", default="4GiB")
    arguments = parser.parse_args()
    arguments.networks = arguments.networks or arguments.folder.resolve().parent / "formats"
    met = True
    try:
        with tempfile.TemporaryDirectory() as scratch:
            measurements = Measurements(arguments, Path(scratch))
            for section in arguments.sections:
                report: Report = getattr(measurements, section)()
                print(f"## {section}\n\n{report.markdown()}\n", flush=True)
                met &= report.met
    except (OSError, ValueError, KeyError) as error:
        print(printable(f"sums.py: {error}"), file=sys.stderr)
        return 2
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
