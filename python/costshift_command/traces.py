"""Reads the files that `costshift --trace` writes."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Curve = list[tuple[float, float]]  # seconds, level
VALUE_KEYS = ("log10_value", "cost")
BOUND_KEYS = ("log10_upper_bound", "cost_lower_bound", "cost_upper_bound")
PROVED_GAP = 1e-6


@dataclass
class Trace:
    name: str
    folder: Path
    unit: str = "log10 value"
    end: float = 0.0
    phases: set[str] = field(default_factory=set)
    values: Curve = field(default_factory=list)
    bounds: Curve = field(default_factory=list)

    @property
    def closed(self) -> bool:
        """Whether the bound met the best solution."""
        if not (self.values and self.bounds):
            return False
        return abs(self.bounds[-1][1] - self.values[-1][1]) <= PROVED_GAP

    def add(self, event: dict[str, Any]) -> None:
        self.end = float(event["seconds"])
        self.phases.add(event.get("phase", ""))
        for curve, keys in ((self.values, VALUE_KEYS), (self.bounds, BOUND_KEYS)):
            key = next((key for key in keys if event.get(key) is not None), None)
            if key is None:
                continue
            if key.startswith("cost"):
                self.unit = "cost"
            if not curve or curve[-1][1] != float(event[key]):
                curve.append((self.end, float(event[key])))


def read_traces(path: Path) -> list[Trace]:
    """One trace for each sample of evidence in the file."""
    traces: dict[str, Trace] = {}
    lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
    for number, line in enumerate(lines, 1):
        cut_off = number > 1 and not line.endswith(("\n", "}"))  # the run was killed
        if cut_off or not line.strip():
            continue
        try:
            event = json.loads(line)
            name = path.stem + (f", sample {event['sample']}" if "sample" in event else "")
            traces.setdefault(name, Trace(name, path.resolve().parent)).add(event)
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(f"{path}:{number}: neither a result nor a trace event") from error
    if not traces:
        raise ValueError(f"{path} is empty")
    return list(traces.values())
