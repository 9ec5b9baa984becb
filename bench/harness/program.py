"""Calls the costshift program on the models of a folder."""

import json
import signal
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from harness import process
from harness.text import printable

KILL_SECONDS = 300.0  # for runs without a time limit


class RunFailed(Exception):
    pass


@dataclass
class Answer:
    result: dict[str, Any]
    wall_seconds: float
    peak_bytes: int
    cpu_seconds: float = 0

    @property
    def bound(self) -> float:
        bound: float | None = self.result["log10_upper_bound"]
        if bound is None:
            raise RunFailed("no bound")
        return bound


@dataclass
class Program:
    path: Path
    models: dict[str, Path]
    scratch: Path
    orders: dict[str, Path] = field(default_factory=dict)

    def run(self, command: str, name: str, **options: object) -> Answer:
        """Options are flags with `_` for `-`. Raises RunFailed unless there is a result."""
        flags = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
        # In one write, so that the lines of runs side by side do not mix.
        sys.stderr.write(printable(f"{command} {name} {' '.join(flags)}") + "\n")
        limit = options.get("time_limit")
        deadline = KILL_SECONDS if limit is None else float(str(limit)) * 1.5 + 10
        outcome = process.run(
            [str(self.path), command, str(self.models[name]), "--json", "--quiet", *flags],
            [(deadline, signal.SIGKILL)],
        )
        if outcome.returncode != 0:
            raise RunFailed(outcome.failure())
        result = json.loads(outcome.stdout)
        return Answer(result, outcome.seconds, outcome.peak_bytes, outcome.cpu_seconds)

    def order(self, name: str) -> Path:
        """A file with one elimination order for the model, found at the first call."""
        if name not in self.orders:
            path = self.scratch / f"{len(self.orders)}.order"
            self.run("info", name, write_order=path)
            self.orders[name] = path
        return self.orders[name]
