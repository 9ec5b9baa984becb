#!/usr/bin/env python3
"""Times proofs across numbers of ranks, in instalments, and under `kill -9`.

Each proof is a configuration of `costshift solve`. Exit status: 1 if a run fails or two optima
differ.
"""

import argparse
import contextlib
import json
import os
import random
import shlex
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.program import RunFailed
from harness.text import markdown_table, number

BUILD = Path(__file__).resolve().parent.parent / "build"
Result = dict[str, Any]


@dataclass
class Proof:
    config: Path
    args: argparse.Namespace
    optimum: float | None = None

    def start(self, ranks: int, *flags: object) -> subprocess.Popen[str]:
        """No ranks is the plain program."""
        program = [self.args.build / "costshift"]
        if ranks > 0:
            program = [*shlex.split(self.args.mpirun), "-n", ranks, f"{program[0]}-mpi"]
        threads = ["--threads", self.args.threads] if self.args.threads else []
        words = [*program, "solve", "--config", self.config, "--json", "--quiet", *threads, *flags]
        pipe = subprocess.PIPE
        return subprocess.Popen(
            list(map(str, words)), stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, text=True
        )

    def run(self, ranks: int, *flags: object) -> Result:
        process = self.start(ranks, *flags)
        out, err = process.communicate()
        if process.returncode != 0:
            raise RunFailed(f"{self.config}: {err.strip()}")
        result: Result = json.loads(out)
        if result["status"] == "optimal":
            value: float = result["cost" if "cost" in result else "log10_value"]
            if self.optimum is not None and abs(value - self.optimum) > 1e-6:
                raise RunFailed(f"{self.config}: both {self.optimum} and {value} are 'optimal'")
            self.optimum = value
        return result

    def prove(self, ranks: int, *flags: object) -> Result:
        result = self.run(ranks, *flags)
        if result["status"] != "optimal":
            raise RunFailed(f"{self.config}: no proof ({result['stop_reason']})")
        return result


def measure_ranks(proof: Proof) -> Iterator[list[str]]:
    first: tuple[float, float] | None = None
    for ranks in proof.args.ranks:
        runs = [proof.prove(ranks) for _ in range(proof.args.repeats)]
        seconds, nodes = (
            statistics.median(run[key] for run in runs) for key in ("seconds", "nodes")
        )
        first = first or (seconds, nodes)
        more_nodes = nodes / first[1] if first[1] else None
        yield [str(ranks), number(seconds), number(first[0] / seconds), number(more_nodes)]


def measure_instalments(proof: Proof) -> Iterator[list[str]]:
    """Each run gets an equal part of the whole's time; the last gets whatever it needs."""
    count, ranks = proof.args.instalments, proof.args.ranks[0]
    whole = proof.prove(ranks)["seconds"]
    runs: list[Result] = []
    with tempfile.TemporaryDirectory() as folder:
        flags = ["--checkpoint", Path(folder, "checkpoint")]
        while len(runs) < count - 1 and not (runs and runs[-1]["status"] == "optimal"):
            runs.append(proof.run(ranks, *flags, "--time-limit", whole / count))
        runs.append(proof.prove(ranks, *flags))
    total = sum(run["seconds"] for run in runs)
    yield [number(whole), str(len(runs)), number(total), number(total / whole)]


def victims(process: subprocess.Popen[str], ranks: int) -> list[int]:
    if ranks == 0:
        return [process.pid]
    found = subprocess.run(["pgrep", "-P", str(process.pid)], capture_output=True, check=False)
    return list(map(int, found.stdout.split()))


def measure_kills(proof: Proof) -> Iterator[list[str]]:
    """Each kill is of a new run, at a random moment; that run is then resumed to its end."""
    rng = random.Random(1)
    for ranks in proof.args.ranks:
        whole = proof.prove(ranks)["seconds"]
        killed = resumed = 0
        while killed < proof.args.kills:
            with tempfile.TemporaryDirectory() as folder:
                flags = ["--checkpoint", Path(folder, "c"), "--checkpoint-every", whole / 20]
                process = proof.start(ranks, *flags)
                time.sleep(rng.uniform(0, whole))
                with contextlib.suppress(IndexError, ProcessLookupError):  # not yet, or no more
                    os.kill(rng.choice(victims(process, ranks)), signal.SIGKILL)
                process.communicate()
                if process.returncode != 0:
                    killed += 1
                    resumed += proof.prove(ranks, *flags)["resumed"]
        yield [str(ranks), str(killed), str(resumed), str(killed)]


SECTIONS = {
    "ranks": (measure_ranks, ["ranks", "seconds", "speed-up", "relative nodes"]),
    "instalments": (measure_instalments, ["whole, s", "runs", "in all, s", "ratio"]),
    "kills": (measure_kills, ["ranks", "kills", "had a checkpoint", "right optimum"]),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("configs", nargs="+", type=Path, metavar="CONFIG")
    add("--sections", nargs="+", choices=SECTIONS, default=["ranks"])
    add("--ranks", nargs="+", type=int, default=[1, 2], help="0 is costshift itself; default: 1 2")
    add("--threads", type=int, help="of each rank")
    add("--repeats", type=int, default=1, help="the median counts")
    add("--instalments", type=int, default=5)
    add("--kills", type=int, default=20)
    add("--mpirun", default="mpirun --bind-to none --oversubscribe", metavar="COMMAND")
    add("--build", type=Path, default=BUILD, metavar="FOLDER", help="where the programs are")
    args = parser.parse_args()
    if min(args.repeats, args.instalments) < 1 or min(args.ranks) < 0:
        parser.error("counts must be positive")
    proofs = [Proof(config, args) for config in args.configs]
    try:
        for section in args.sections:
            measure, header = SECTIONS[section]
            rows = [[proof.config.stem, *row] for proof in proofs for row in measure(proof)]
            print(markdown_table(["proof", *header], rows), end="\n\n", flush=True)
    except (RunFailed, OSError) as error:
        print(f"ranks.py: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
