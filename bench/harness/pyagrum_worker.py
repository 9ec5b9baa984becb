"""Times pyAgrum's LazyPropagation on one thread, in a process of its own, and prints JSON.

pyagrum_worker.py posteriors MODEL.uai MEMORY_BYTES
pyagrum_worker.py cases NETWORK.bif.gz CASES.csv COUNT SHARE_OBSERVED SECONDS
"""

import csv
import gzip
import json
import random
import resource
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pyagrum

sys.path[0] = str(Path(__file__).resolve().parent.parent)

from harness.uai import read_evidence, read_words  # noqa: E402

gum: Any = pyagrum  # its own annotations are partial


def as_network(path: Path) -> tuple[Any, list[str], dict[str, int]]:
    """A Bayesian network in which each table is an observed child of its variables."""
    words = iter(read_words(path)[1:])
    sizes = [int(next(words)) for _ in range(int(next(words)))]
    scopes = [[int(next(words)) for _ in range(int(next(words)))] for _ in range(int(next(words)))]
    network = gum.BayesNet()
    names = [f"x{index}" for index in range(len(sizes))]
    for name, size in zip(names, sizes, strict=True):
        network.add(gum.RangeVariable(name, "", 0, size - 1))
        network.cpt(name).fillWith(1 / size)
    evidence = {names[variable]: value for variable, value in read_evidence(path).items()}
    for index, scope in enumerate(scopes):
        table = np.array([float(next(words)) for _ in range(int(next(words)))])
        child = f"f{index}"
        network.add(gum.RangeVariable(child, "", 0, 1))
        for variable in reversed(scope):  # the first parent changes fastest
            network.addArc(names[variable], child)
        table /= table.max()
        network.cpt(child).fillWith(np.stack([1 - table, table], axis=1).ravel().tolist())
        evidence[child] = 1
    return network, names, evidence


def all_posteriors(engine: Any, names: list[str], evidence: dict[str, Any]) -> list[Any]:
    engine.setEvidence(evidence)
    engine.makeInference()
    return [engine.posterior(name) for name in names]


def time_posteriors(model: str, memory: str) -> dict[str, Any]:
    resource.setrlimit(resource.RLIMIT_DATA, (int(memory), int(memory)))
    network, names, evidence = as_network(Path(model))
    start = time.process_time()
    all_posteriors(gum.LazyPropagation(network), names, evidence)
    return {"cpu_seconds": time.process_time() - start}


def draw_cases(network: Any, names: list[str], count: int, share: float) -> list[dict[str, str]]:
    """Samples of the network itself, so that all are possible, with most cells left blank."""
    rng = random.Random(1)
    nodes = []
    for node in network.topologicalOrder():
        table = network.cpt(node)
        parents = [table.variable(axis).name() for axis in range(table.nbrDim() - 1, 0, -1)]
        nodes.append((network.variable(node).name(), parents, table.toarray()))
    labels = {name: network.variable(name).labels() for name in names}
    cases = []
    for _ in range(count):
        values: dict[str, int] = {}
        for name, parents, table in nodes:
            row = table[tuple(values[parent] for parent in parents)]
            values[name] = rng.choices(range(len(row)), row)[0]
        cases.append({name: labels[name][values[name]] for name in names if rng.random() < share})
    return cases


def time_cases(source: str, target: str, count: str, share: str, seconds: str) -> dict[str, Any]:
    plain = Path(target).with_suffix(".bif")
    plain.write_bytes(gzip.decompress(Path(source).read_bytes()))
    network = gum.loadBN(str(plain))
    names = [network.variable(node).name() for node in sorted(network.nodes())]
    cases = draw_cases(network, names, int(count), float(share))
    with open(target, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, names)
        writer.writeheader()
        writer.writerows(cases)

    start = time.process_time()
    engine = gum.LazyPropagation(network)
    first = {
        f"{name}={label}": chance
        for name, table in zip(names, all_posteriors(engine, names, cases[0]), strict=True)
        for label, chance in zip(network.variable(name).labels(), table.tolist(), strict=True)
    }
    done = 1
    while done < len(cases) and time.process_time() - start < float(seconds):
        all_posteriors(engine, names, cases[done])
        done += 1
    return {"cases": done, "cpu_seconds": time.process_time() - start, "first": first}


if __name__ == "__main__":
    gum.setNumberOfThreads(1)
    task, *arguments = sys.argv[1:]
    report = time_posteriors(*arguments) if task == "posteriors" else time_cases(*arguments)
    print(json.dumps(report))
