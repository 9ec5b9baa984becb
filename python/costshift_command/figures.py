"""Figures of benchmark results and of traces."""

import json
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from .traces import Curve, Trace, read_traces

T = TypeVar("T")
Row = dict[str, Any]
EARLIEST_SECONDS = 1e-3  # a logarithmic axis has no zero
MAX_COLUMNS = 3
SOLVE_PHASES = {"search", "local_search"}
SUMMARY_KEYS = {"model", "workload", "threads", "speedup", "limited", "oversubscribed"}
SUMMARY_KEYS |= {"seconds", "min_seconds", "max_seconds"}

matplotlib.rcParams["text.parse_math"] = False  # names are text, whatever they hold
matplotlib.rcParams["axes.formatter.useoffset"] = False
matplotlib.rcParams["axes.spines.top"] = False
matplotlib.rcParams["axes.spines.right"] = False
matplotlib.rcParams["font.size"] = 9


@dataclass
class Inputs:
    summaries: list[Row] = field(default_factory=list)
    traces: list[Trace] = field(default_factory=list)

    def read(self, path: Path) -> None:
        try:
            data = json.loads(path.read_bytes())
        except ValueError:
            data = None
        if isinstance(data, dict) and "format" in data:
            self.add_result(path, data)
        else:
            self.traces += read_traces(path)

    def add_result(self, path: Path, data: Row) -> None:
        if data["format"] != "costshift-bench":
            raise ValueError(f"{path} is neither a trace nor a result of costshift bench")
        if data.get("format_version") != 1:
            raise ValueError(f"{path} is in a newer format")
        rows = data.get("summaries")
        if not isinstance(rows, list) or not all(map(is_summary, rows)):
            raise ValueError(f"{path} has no summaries, or incomplete ones")
        self.summaries += [{**row, "file": str(path)} for row in rows]

    def draw(self) -> dict[str, Figure]:
        return draw_figures(self)


def is_summary(row: object) -> bool:
    return isinstance(row, dict) and row.keys() >= SUMMARY_KEYS


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def group(items: Iterable[T], key: Callable[[T], Any]) -> dict[Any, list[T]]:
    groups: dict[Any, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def palette(names: Iterable[str]) -> dict[str, str]:
    """A colour for each name, which it keeps in every panel."""
    return {name: f"C{index}" for index, name in enumerate(dict.fromkeys(names))}


def draw_panels(items: list[T], draw: Callable[[Axes, T], None]) -> Figure | None:
    if not items:
        return None
    rows = math.ceil(len(items) / MAX_COLUMNS)
    columns = math.ceil(len(items) / rows)
    width, height = (6.4, 3.8) if len(items) == 1 else (4.2 * columns, 3.2 * rows)
    figure = Figure(figsize=(width, height), layout="constrained")
    for index, item in enumerate(items, 1):
        axes = figure.add_subplot(rows, columns, index)
        axes.grid(alpha=0.25)
        draw(axes, item)
        # A legend would drop the labels that start with an underscore.
        lines = [line for line in axes.get_lines() if line.get_gid()]
        legend = axes.legend(lines, ["-"] * len(lines), edgecolor="none")
        for text, line in zip(legend.get_texts(), lines, strict=True):
            text.set_text(printable(str(line.get_label())))
    return figure


def draw_line(axes: Axes, points: Curve, label: str, **style: Any) -> None:
    xs, ys = zip(*points, strict=True)
    axes.plot(xs, ys, label=label, gid=f"line{len(axes.get_lines())}", **style)


def draw_steps(axes: Axes, curve: Curve, end: float, label: str, colour: str) -> None:
    """Each level holds until the next, and the last until `end`, which gets a dot."""
    points = [(max(time, EARLIEST_SECONDS), level) for time, level in [*curve, (end, curve[-1][1])]]
    draw_line(axes, points, label, c=colour, ds="steps-post", marker="o", ms=4, markevery=[-1])


def use_time_axis(axes: Axes, title: str, ylabel: str) -> None:
    axes.set(xscale="log", xlabel="seconds", ylabel=ylabel, title=printable(title))
    left, right = axes.get_xlim()
    axes.set_xlim(min(left, right / 11), right)
    if right / left < 1000:  # powers of ten alone would be too few
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def draw_series(axes: Axes, series: list[Row], label: str, colour: str) -> None:
    """The speed-ups of one model. A bar spans its slowest and fastest repeats."""
    by_rate = any(row["limited"] for row in series)
    points = [(row["threads"], row["speedup"]) for row in series]
    if by_rate:
        by_gap = any(row.get("seconds_to_gap") is not None for row in series)
        label += f" ({'time to one gap' if by_gap else 'rate'}: runs were cut short)"
    draw_line(axes, points, label, c=colour, marker="o", ms=5, ls="--" if by_rate else "-")
    for row, (threads, speedup) in zip(series, points, strict=True):
        if not by_rate and row["min_seconds"] > 0:
            ends = [speedup * row["seconds"] / row[key] for key in ("max_seconds", "min_seconds")]
            axes.plot([threads, threads], ends, c=colour, lw=1, marker="_", alpha=0.6)
        if row["oversubscribed"]:
            axes.plot(threads, speedup, "o", ms=5, c=colour, markerfacecolor="white")


def draw_speedup(axes: Axes, rows: list[Row], colours: dict[str, str]) -> None:
    for label, series in group(rows, lambda row: row["label"]).items():
        draw_series(axes, series, label, colours[label])
    base = min(row["threads"] for row in rows)
    real = sorted({base} | {row["threads"] for row in rows if not row["oversubscribed"]})
    draw_line(axes, [(count, count / base) for count in real], "ideal", color="grey", ls=":")
    hollow = " (hollow: more than the cores)" if any(row["oversubscribed"] for row in rows) else ""
    axes.set_xscale("log", base=2)
    counts = sorted({row["threads"] for row in rows})
    axes.set_xticks(counts, map(str, counts))
    axes.minorticks_off()
    axes.set(title=printable(rows[0]["workload"]), xlabel="threads" + hollow, ylabel="speed-up")
    axes.set_ylim(0, axes.get_ylim()[1] * 1.05)


def draw_bounds(axes: Axes, traces: list[Trace], colours: dict[str, str]) -> None:
    for trace in traces:
        draw_steps(axes, trace.bounds, trace.end, trace.name, colours[trace.name])
    use_time_axis(axes, traces[0].folder.name, f"bound on the {traces[0].unit}")


def draw_closing(axes: Axes, trace: Trace) -> None:
    if trace.bounds:
        draw_steps(axes, trace.bounds, trace.end, "bound", "C0")
    draw_steps(axes, trace.values, trace.end, "best solution", "C1")
    outcome = f"proved in {trace.end:.3g} s" if trace.closed else "not proved"
    use_time_axis(axes, f"{trace.folder.name}/{trace.name}: {outcome}", trace.unit)


def draw_figures(inputs: Inputs) -> dict[str, Figure]:
    """The figures that the inputs have data for."""
    several_files = len({row["file"] for row in inputs.summaries}) > 1
    timed = [
        {**row, "label": row["model"] + (f" ({Path(row['file']).stem})" if several_files else "")}
        for row in inputs.summaries
        if row["speedup"] is not None
    ]
    workloads = group(timed, lambda row: row["workload"]).values()
    scaled = [rows for rows in workloads if len({row["threads"] for row in rows}) > 1]
    model_colours = palette(row["label"] for row in timed)

    schemes = [trace for trace in inputs.traces if not trace.phases & SOLVE_PHASES]
    bounded = [trace for trace in schemes or inputs.traces if trace.bounds]
    folders = list(group(bounded, lambda trace: (trace.folder, trace.unit)).values())
    scheme_colours = palette(trace.name for trace in bounded)

    # An easy model is proved before any search.
    solves = [trace for trace in inputs.traces if trace.phases & SOLVE_PHASES or trace.closed]
    closing = [trace for trace in solves or schemes if trace.values]
    figures = {
        "speedup": draw_panels(scaled, partial(draw_speedup, colours=model_colours)),
        "bounds": draw_panels(folders, partial(draw_bounds, colours=scheme_colours)),
        "closing": draw_panels(closing, draw_closing),
    }
    return {name: figure for name, figure in figures.items() if figure}
