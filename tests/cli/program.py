"""Runs the program under test, and scores small models without its help."""

import csv
import io
import itertools
import json
import math
import os
import random
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("COSTSHIFT", str(ROOT / "build" / "costshift"))
ESPRESSO = ROOT / "examples" / "espresso.bif"
TIMETABLE = ROOT / "examples" / "timetable.cfn"
# Only ends a test that hangs; no test measures speed.
PATIENCE = 300


class Model:
    def __init__(self, sizes, factors):
        self.sizes, self.factors = sizes, factors

    def uai(self):
        lines = [["MARKOV"], [len(self.sizes)], self.sizes, [len(self.factors)]]
        lines += [[len(scope), *scope] for scope, _ in self.factors]
        lines += [[len(table), *table] for _, table in self.factors]
        return "".join(" ".join(map(str, line)) + "\n" for line in lines)

    def score(self, assignment):
        assert len(assignment) == len(self.sizes)
        total = 0.0
        for scope, table in self.factors:
            index = 0
            for variable in scope:
                index = index * self.sizes[variable] + assignment[variable]
            total += math.log10(table[index]) if table[index] else -math.inf
        return total

    def ranked_scores(self, evidence=None):
        evidence = evidence or {}
        domains = [[evidence[v]] if v in evidence else range(k) for v, k in enumerate(self.sizes)]
        return sorted(map(self.score, itertools.product(*domains)), reverse=True)


def clique(count):
    """Every pair of variables is coupled: ten are easy, and 150 are beyond any proof."""
    rng = random.Random(count)
    pairs = itertools.combinations(range(count), 2)
    return Model([2] * count, [(pair, [rng.randint(1, 99) for _ in range(4)]) for pair in pairs])


EASY = clique(9)
HARD = clique(150)
# Each search needs some tenths of a second for it, and `auto` far less.
MEDIUM = clique(36)
SLOW_PROOFS = (["--heuristic", "mbe", "--z", 8], ["--search", "dynamic"])


def strict_json(text):
    def refuse(constant):
        raise ValueError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=refuse)


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


class ProgramTest(unittest.TestCase):
    """Each test has a scratch folder, in which the program runs."""

    program = (PROGRAM,)

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        content = content.uai() if isinstance(content, Model) else content
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def read(self, name):
        return (self.folder / name).read_text()

    def start(self, *args, **how):
        how = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **how}
        command = list(map(str, [*self.program, *args]))
        process = subprocess.Popen(command, cwd=self.folder, text=True, **how)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def call(self, *args, status=0, stdin_text="", **how):
        process = self.start(*args, stdin=subprocess.PIPE, **how)
        out, err = process.communicate(stdin_text, timeout=PATIENCE)
        self.assertEqual(process.returncode, status, err)
        return out, err

    def result(self, *args, **how):
        return strict_json(self.call(*args, "--json", **how)[0])

    def assert_refused(self, args, *phrases, status=2):
        out, err = self.call(*args, status=status)
        self.assertEqual(out, "")
        self.assertEqual(len(err.splitlines()), 1, err)
        for phrase in phrases:
            self.assertIn(phrase, err)

    def assert_optimal(self, result, model, evidence=None):
        best = model.ranked_scores(evidence)[0]
        self.assertEqual(result["status"], "optimal")
        self.assertAlmostEqual(result["log10_value"], best, delta=1e-6)
        self.assertAlmostEqual(result["log10_upper_bound"], best, delta=2e-6)
        self.assertAlmostEqual(model.score(result["assignment"]), result["log10_value"], delta=1e-9)
        for variable, value in (evidence or {}).items():
            self.assertEqual(result["assignment"][variable], value)

    def saved_assignment(self, name):
        header, line = self.read(name).splitlines()
        count, *values = map(int, line.split())
        self.assertEqual((header, count), ("MPE", len(values)))
        return values

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.005)
