#!/usr/bin/env python3
"""Which part should the technician bring to each pump that has reported trouble?

Reads a CSV file with a column for each symptom. Without one, it simulates and writes reports.csv.
"""

import argparse
import csv
import itertools
import math
import random
import sys
from pathlib import Path

import numpy as np

import costshift

# How often each part is at fault.
PARTS = {"bearing": 0.10, "seal": 0.08, "impeller": 0.05, "filter": 0.15, "motor": 0.03}
# For each symptom, how often each fault alone causes it.
SYMPTOMS = {
    "vibration": {"bearing": 0.9, "impeller": 0.7},
    "noise": {"bearing": 0.7, "impeller": 0.4, "filter": 0.3},
    "heat": {"bearing": 0.5, "motor": 0.9},
    "leak": {"seal": 0.95},
    "low_flow": {"filter": 0.9, "impeller": 0.8, "seal": 0.3, "motor": 0.4},
    "high_current": {"motor": 0.9, "bearing": 0.3},
}
FALSE_ALARM = 0.02
NOT_CHECKED = 0.2


def chance_of(symptom: str, faults: set[str]) -> float:
    """A noisy or: the symptom is absent only if each of its causes fails to bring it about."""
    misses = (1 - strength for part, strength in SYMPTOMS[symptom].items() if part in faults)
    return 1 - (1 - FALSE_ALARM) * math.prod(misses)


def build_model() -> costshift.Model:
    model = costshift.Model()
    for part, prior in PARTS.items():
        model.add_variable(part, ["sound", "faulty"])
        model.add_factor([part], [1 - prior, prior])
    for symptom, causes in SYMPTOMS.items():
        model.add_variable(symptom, ["no", "yes"])
        table = np.empty([2] * (len(causes) + 1))
        for states in itertools.product((0, 1), repeat=len(causes)):
            chance = chance_of(symptom, set(itertools.compress(causes, states)))
            table[states] = 1 - chance, chance
        model.add_factor([*causes, symptom], table)
    return model


def simulate_reports(path: Path, count: int = 6) -> None:
    rng = random.Random(3)
    rows: list[list[str]] = []
    while len(rows) < count:
        faults = {part for part, prior in PARTS.items() if rng.random() < prior}
        row = ["yes" if rng.random() < chance_of(name, faults) else "no" for name in SYMPTOMS]
        row = ["" if rng.random() < NOT_CHECKED else cell for cell in row]
        if "yes" in row:
            rows.append(row)
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([SYMPTOMS, *rows])


def diagnose(path: Path) -> dict[int, dict[str, float]]:
    """For each line of the file, the probability that each part is faulty."""
    model = build_model()
    cases = costshift.read_cases(path, model)
    answers = costshift.Session(model).marginals_each(cases.values(), query=list(PARTS))
    return {
        line: {str(part): states[1] for part, states in (answer.named_marginals or {}).items()}
        for line, answer in zip(cases, answers, strict=True)
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reports", type=Path, nargs="?")
    path = parser.parse_args().reports
    if path is None:
        path = Path("reports.csv")
        simulate_reports(path)
    try:
        diagnoses = diagnose(path)
    except costshift.InputError as error:
        sys.exit(str(error))
    for line, chances in diagnoses.items():
        likely = sorted((p for p in chances if chances[p] >= 0.25), key=lambda p: -chances[p])
        parts = " and ".join(f"the {part} ({chances[part]:.0%})" for part in likely)
        print(f"line {line}: " + (f"bring {parts}" if parts else "no part is a likely cause"))


if __name__ == "__main__":
    main()
