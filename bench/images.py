#!/usr/bin/env python3
"""Measures images, volumes and hidden Markov models beside their specialists, through Python.

The folder has energies.py, whose load(name) gives unary, edges, weights, power and cap. Times
include building the model. Prints Markdown. Exit status: 2 for bad input.
"""

import argparse
import importlib
import itertools
import runpy
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from harness.text import markdown_table, number
from harness.timing import timed

import costshift

Table = tuple[list[str], list[list[str]]]


def pair_table(energy: Any) -> Any:
    labels = np.arange(energy.unary.shape[1])
    return np.minimum(abs(labels[:, None] - labels) ** energy.power, energy.cap)


def energy_model(energy: Any) -> costshift.Model:
    model = costshift.Model(costs=True)
    pixels = model.add_variables(*energy.unary.shape)
    model.add_costs(pixels[:, None], energy.unary)
    model.add_costs(energy.edges, pair_table(energy), weights=energy.weights)
    return model


def expansion_moves(energy: Any) -> int:
    arrays = (energy.edges, energy.weights, energy.unary, pair_table(energy))
    as_ints = [np.ascontiguousarray(array, dtype=np.int32) for array in arrays]
    labels = importlib.import_module("gco").cut_general_graph(*as_ints, down_weight_factor=1)
    return int(energy.of(labels))


def minimum_cut(energy: Any) -> int:
    graph = importlib.import_module("maxflow").Graph[int](len(energy.unary), len(energy.edges))
    nodes = graph.add_nodes(len(energy.unary))
    graph.add_edges(energy.edges[:, 0], energy.edges[:, 1], energy.weights, energy.weights)
    graph.add_grid_tedges(nodes, energy.unary[:, 1], energy.unary[:, 0])
    cost = graph.maxflow()
    graph.get_grid_segments(nodes)
    return int(cost)


def chain_model(hmm: Any, seen: Any) -> costshift.Model:
    model = costshift.Model()
    steps = model.add_variables(len(seen), hmm.n_components)
    model.add_factor([0], hmm.startprob_)
    model.add_factor(steps[:, None], hmm.emissionprob_.T[seen[:, 0]])
    model.add_factor(np.stack([steps[:-1], steps[1:]], axis=1), hmm.transmat_)
    return model


class Measurements:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments = arguments
        self.load = runpy.run_path(arguments.folder / "energies.py")["load"]

    def energies(self, *names: str) -> Iterator[tuple[str, Any]]:
        return ((name, self.load(name)) for name in names if name in (self.arguments.only or names))

    def alternate(self, *sides: Callable[[], Any]) -> list[tuple[float, Any]]:
        """The median seconds of each side, and its last answer."""
        seconds: list[list[float]] = [[] for _ in sides]
        answers: list[Any] = [None] * len(sides)
        for _, index in itertools.product(range(self.arguments.pairs), range(len(sides))):
            answers[index] = None
            spent, answers[index] = timed(sides[index])
            seconds[index].append(spent)
        return list(zip(map(statistics.median, seconds), answers, strict=True))

    def solve(self, energy: Any, threads: int = 1, **more: Any) -> costshift.Result:
        limits = {"time_limit": self.arguments.time_limit, "memory_limit": "1GiB"}
        return costshift.solve(energy_model(energy), threads=threads, **{**limits, **more})

    def labels(self) -> Table:
        rows = []
        for name, energy in self.energies("tsukuba", "teddy", "penguin"):
            # Expansion moves need a metric, which a truncated quadratic is not.
            theirs = timed(partial(expansion_moves, energy)) if energy.power == 1 else None
            start = time.perf_counter()
            found: list[tuple[float, float]] = []

            def note(
                progress: costshift.Progress, start: float = start, found: Any = found
            ) -> None:
                if progress.cost is not None:
                    found.append((time.perf_counter() - start, progress.cost))

            seconds, result = timed(partial(self.solve, energy, on_progress=note))
            if result.cost is None or result.cost_lower_bound is None:
                raise ValueError(f"{name}: the run gave no cost or no bound")
            if result.cost != energy.of(result.assignment):
                raise ValueError(f"{name}: the assignment does not have its cost")
            cells = [name, result.status, number(result.cost, 0)]
            cells += [number(result.cost - result.cost_lower_bound, 0), number(seconds, 1)]
            if theirs is None:
                rows.append([*cells, "-", "-", "-"])
                continue
            passed = next((at for at, cost in found if cost <= theirs[1]), None)
            rows.append([*cells, str(theirs[1]), number(theirs[0]), number(passed)])
        header = ["energy", "status", "cost", "gap", "seconds"]
        return [*header, "gco's cost", "gco's seconds", "seconds to that cost"], rows

    def cuts(self) -> Table:
        rows = []
        for name, energy in self.energies("mask", "volume"):
            sides = partial(self.solve, energy), partial(minimum_cut, energy)
            (ours, result), (theirs, cost) = self.alternate(*sides)
            if (result.status, result.cost) != ("optimal", cost):
                raise ValueError(f"{name}: {result.status} at {result.cost}, expected {cost}")
            rows.append([name, number(ours, 3), number(theirs, 3), number(ours / theirs)])
        return ["energy", "seconds", "PyMaxflow's", "ratio"], rows

    def sequences(self) -> Table:
        rows = []
        rng = np.random.default_rng(1)
        for steps, states in (100_000, 20), (10_000, 100):
            # Scaling is the quicker of its two ways to smooth.
            hmm = importlib.import_module("hmmlearn.hmm").CategoricalHMM(
                states, implementation="scaling"
            )
            hmm.startprob_ = rng.dirichlet(np.ones(states))
            hmm.transmat_ = rng.dirichlet(np.ones(states), states)
            hmm.emissionprob_ = rng.dirichlet(np.ones(5000), states)
            seen = rng.integers(5000, size=(steps, 1))

            def ask(query: Callable[..., Any], hmm: Any = hmm, seen: Any = seen) -> Any:
                return query(chain_model(hmm, seen), threads=1, memory_limit="1GiB")

            for name, query, peer, key in (
                ("Viterbi", costshift.solve, hmm.decode, "log10_value"),
                ("smoothing", costshift.marginals, hmm.score_samples, "log10_z"),
            ):
                (ours, result), (theirs, (value, _)) = self.alternate(
                    partial(ask, query), partial(peer, seen)
                )
                if abs(getattr(result, key) - value / np.log(10)) > 1e-5:
                    raise ValueError(f"{name}: the two answers differ")
                cells = [number(ours, 3), number(theirs, 3), number(ours / theirs)]
                rows.append([f"{name}, {steps} steps of {states} states", *cells])
        return ["question", "seconds", "hmmlearn's", "ratio"], rows

    def threads(self) -> Table:
        def until(energy: Any, gap: float, threads: int) -> None:
            def watch(progress: costshift.Progress) -> None:
                cost, bound = progress.cost, progress.cost_lower_bound
                if cost is not None and bound is not None and cost - bound <= gap:
                    raise StopIteration

            try:
                self.solve(energy, threads, on_progress=watch, time_limit=None)
            except StopIteration:
                return

        rows = []
        for name, energy in self.energies("tsukuba", "teddy"):
            gap = 0 if name == "tsukuba" else self.arguments.gap
            (one, _), (two, _) = self.alternate(*(partial(until, energy, gap, n) for n in (1, 2)))
            rows.append([name, number(gap, 0), number(one), number(two), number(one / two)])
        return ["energy", "gap", "1 thread", "2 threads", "speed-up"], rows


SECTIONS = ("labels", "cuts", "sequences", "threads")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path)
    add("--sections", nargs="+", choices=SECTIONS, default=SECTIONS)
    add("--only", nargs="+", metavar="NAME", help="names of energies")
    add("--pairs", type=int, default=7, help="times that two sides alternate")
    add("--time-limit", type=float, default=20)
    add("--gap", type=float, default=2585, help="to which the section threads solves teddy")
    arguments = parser.parse_args()
    try:
        measurements = Measurements(arguments)
        for section in arguments.sections:
            table = markdown_table(*getattr(measurements, section)())
            print(f"## {section}\n\n{table}\n", flush=True)
    except (OSError, ValueError, ImportError) as error:
        print(f"images.py: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
