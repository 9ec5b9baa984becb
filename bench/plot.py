#!/usr/bin/env python3
"""Draws figures from the results of `costshift bench` and compare.py, and from --trace files.

speedup: speed-up by threads. bounds: bound against time, one panel for each folder of traces.
closing: solution and bound closing in. proved: instances proved against time.
"""

import sys
from dataclasses import dataclass, field
from pathlib import Path

from harness import comparison
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

# All but the last figure are those of `costshift plot`, which need not be installed.
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))
from costshift_command import figures, plot  # noqa: E402
from costshift_command.figures import draw_steps, use_time_axis  # noqa: E402


@dataclass
class Inputs(figures.Inputs):
    comparisons: dict[str, comparison.Comparison] = field(default_factory=dict)

    def add_result(self, path: Path, data: figures.Row) -> None:
        if data["format"] == comparison.FORMAT:
            self.comparisons[str(path)] = comparison.load(path)
        else:
            super().add_result(path, data)

    def draw(self) -> dict[str, Figure]:
        proved = figures.draw_panels(list(self.comparisons.values()), draw_proved)
        return super().draw() | ({"proved": proved} if proved else {})


def draw_proved(axes: Axes, record: comparison.Comparison) -> None:
    floor = min(comparison.FLOOR_SECONDS, record.time_limit)
    labels = {comparison.PEER: f"{comparison.PEER} ({', '.join(record.peer_settings)})"}
    for threads in sorted({1, record.threads}):
        plural = "s" if threads > 1 else ""
        labels[comparison.costshift_name(threads)] = f"costshift, {threads} thread{plural}"
    for (solver, label), colour in zip(labels.items(), ("dimgrey", "C0", "C1"), strict=False):
        runs = [run for item in record.instances.values() if (run := record.result(item, solver))]
        times = sorted(max(run.seconds, floor) for run in runs if run.proved)
        if runs:
            curve = [(floor, float(times.count(floor)))]
            curve += [(time, count) for count, time in enumerate(times, 1) if time > floor]
            draw_steps(axes, curve, record.time_limit, f"{label}: {len(times)}", colour)
    use_time_axis(axes, "", f"instances proved, of {len(record.instances)}")
    axes.set_ylim(-0.02 * len(record.instances), 1.03 * len(record.instances) + 0.1)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))


def main(argv: list[str] | None = None) -> int:
    return plot.main(argv, Inputs, "plot.py", __doc__)


if __name__ == "__main__":
    sys.exit(main())
