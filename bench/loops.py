#!/usr/bin/env python3
"""Measures costshift inside a program's loop: edits, predictions, ties and small solves."""

import argparse
import copy
import resource
import statistics
from pathlib import Path
from typing import Any

import numpy as np
from harness.timing import timed

import costshift


def change_a_little(model: costshift.Model, has_costs: bool, draw: np.random.Generator) -> None:
    """In 1% of the factors, a probability moves by up to a tenth, or a cost falls by 0 or 1."""
    for factor in draw.choice(model.factor_count, max(1, model.factor_count // 100), replace=False):
        table = model.table(factor)
        if has_costs:
            model.set_table(factor, table - draw.integers(0, 2, table.shape))
        else:
            model.set_table(factor, table * draw.uniform(0.9, 1.1, table.shape))


def edits(paths: list[Path], repeats: int, tune: list[str]) -> None:
    print("| Model | Cold | Session | Ratio |\n|---|--:|--:|--:|")
    options: costshift.Options = {"threads": 1, "memory_limit": "4GiB", "time_limit": 60}
    ratios = []
    for path in paths:
        original = costshift.read_model(path)
        beside = path.with_suffix(".evid")
        evidence = costshift.read_evidence(beside, original)[0] if beside.exists() else None
        draw = np.random.default_rng(1)
        pairs = []
        for _ in range(repeats):
            model = copy.deepcopy(original)
            session = costshift.Session(model, **options)
            change_a_little(model, session.solve(evidence).cost is not None, draw)
            warm_seconds, warm = timed(session.solve, evidence, tune=tune)
            cold_seconds, cold = timed(costshift.solve, model, evidence, **options)
            difference = (warm.log10_value or 0) - (cold.log10_value or 0)
            if (
                {warm.status, cold.status} != {"optimal"}
                or warm.cost != cold.cost
                or abs(difference) > 1e-6
            ):
                raise SystemExit(
                    f"{path.name}: the two do not prove one optimum: {warm} and {cold}"
                )
            pairs.append((cold_seconds, warm_seconds))
        cold_seconds, warm_seconds = map(statistics.geometric_mean, zip(*pairs, strict=True))
        ratios.append(warm_seconds / cold_seconds)
        name = path.name.rsplit(".", 2)[0]
        print(
            f"| {name} | {cold_seconds:.2f} s | {warm_seconds:.2f} s | {ratios[-1]:.2f} |",
            flush=True,
        )
    print(f"| Geometric mean | | | {statistics.geometric_mean(ratios):.2f} |")


def predictions(path: Path, rows: int, repeats: int) -> None:
    from pgmpy.readwrite import BIFReader

    network = BIFReader(str(path)).get_model()
    frame = network.simulate(rows, seed=1, show_progress=False).astype(object)
    query = next(node for node in network.nodes() if len(network.get_children(node)) > 1)
    frame = frame.drop(columns=query)
    frame = frame.mask(np.random.default_rng(1).random(frame.shape) < 0.2)

    def predict() -> Any:
        return costshift.Session(costshift.from_pgmpy(network), threads=1).predict(frame, query)

    runs = [timed(predict) for _ in range(repeats)]
    seconds = statistics.median(seconds for seconds, _ in runs)
    peer_seconds, expected = timed(network.predict, frame, n_jobs=1)
    same = (runs[0][1][query] == expected[query]).sum()
    print(
        f"{rows} rows, {query}: {seconds:.3f} s against pgmpy's {peer_seconds:.1f} s, "
        f"{peer_seconds / seconds:.0f} times as fast; {same} answers are the same"
    )


def ties(repeats: int) -> None:
    """On a torus with couplings of +1 or -1."""
    print("| Seed | One ground state | Two | Ten |\n|---|--:|--:|--:|")
    sites = np.arange(400).reshape(20, 20)
    edges = np.concatenate(
        [np.stack([sites, np.roll(sites, 1, axis)], -1) for axis in (0, 1)]
    ).reshape(-1, 2)
    for seed in (1, 2, 3):
        model = costshift.Model()
        model.add_variables(sites.size, 2)
        model.add_scores(
            edges,
            [[1, -1], [-1, 1]],
            weights=np.random.default_rng(seed).choice([-1, 1], len(edges)),
        )
        runs = [
            [
                timed(costshift.solve, model, solutions=count, threads=1, time_limit=20)[0]
                for count in (1, 2, 10)
            ]
            for _ in range(repeats)
        ]
        print(f"| {seed} |", " | ".join(f"{one:.2f} s" for one in np.median(runs, axis=0)), "|")


def small_solves(count: int) -> None:
    model = costshift.Model()
    draw = np.random.default_rng(1)
    for variable in range(10):
        model.add_variable(f"x{variable}", 3)
        for other in range(max(0, variable - 2), variable):
            model.add_factor([f"x{other}", f"x{variable}"], draw.random((3, 3)))
    peaks = []
    for solves in (count // 10, count):
        seconds = [timed(costshift.solve, model)[0] for _ in range(solves)]
        median = statistics.median(seconds)
        del seconds
        peaks.append(int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize())
    growth = (peaks[1] - peaks[0]) / 2**20
    print(f"{1e6 * median:.0f} microseconds a solve; {growth:+.1f} MiB over {count}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", choices=["edits", "predict", "ties", "small"])
    parser.add_argument("models", nargs="*", type=Path, help="for edits; for predict, one BIF file")
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument(
        "--count", type=int, default=10_000, help="rows to predict, or small solves"
    )
    parser.add_argument("--tune", action="append", default=[], help="for the session's solves")
    arguments = parser.parse_args()
    if arguments.section in ("edits", "predict") and not arguments.models:
        parser.error(f"{arguments.section} needs a model")
    if arguments.section == "edits":
        edits(arguments.models, arguments.repeats, arguments.tune)
    elif arguments.section == "predict":
        predictions(arguments.models[0], arguments.count, arguments.repeats)
    elif arguments.section == "ties":
        ties(arguments.repeats)
    else:
        small_solves(arguments.count)


if __name__ == "__main__":
    main()
