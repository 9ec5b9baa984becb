"""The worked examples print what the manual shows, and their answers are right."""

import csv
import itertools
import math
import re
import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from pgmpy.models import DiscreteBayesianNetwork

import costshift

ROOT = Path(__file__).resolve().parents[2]


def example(name):
    return SimpleNamespace(**runpy.run_path(ROOT / "examples" / f"{name}.py"))


def run(name, folder, *arguments):
    command = [sys.executable, ROOT / "examples" / f"{name}.py", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(
    "name", ["diagnosis", "haplotypes", "exams", "stereo", "learning", "designs"]
)
def test_output_is_as_shown(name, tmp_path):
    page = (ROOT / "docs" / "examples.md").read_text()
    shown = re.search(rf"\$ python examples/{name}.py\n([^`]*)```", page)[1]
    done = run(name, tmp_path)
    assert (done.returncode, done.stderr, done.stdout) == (0, "", shown)


def test_diagnoses_agree_with_enumeration(tmp_path):
    pumps, path = example("diagnosis"), tmp_path / "reports.csv"
    pumps.simulate_reports(path, 20)

    def weight(faults, report):
        chances = [(prior, part in faults) for part, prior in pumps.PARTS.items()]
        chances += [(pumps.chance_of(s, faults), seen == "yes") for s, seen in report if seen]
        return math.prod(chance if holds else 1 - chance for chance, holds in chances)

    worlds = [set(faults) for n in range(6) for faults in itertools.combinations(pumps.PARTS, n)]
    reports = csv.DictReader(path.read_text().splitlines())
    for report, found in zip(reports, pumps.diagnose(path).values(), strict=True):
        weights = [weight(faults, report.items()) for faults in worlds]
        for part in pumps.PARTS:
            faulty = sum(itertools.compress(weights, (part in faults for faults in worlds)))
            assert found[part] == pytest.approx(faulty / sum(weights))


def test_diagnosis_names_a_wrong_report(tmp_path):
    (tmp_path / "mine.csv").write_text("leak,heat\nyes,no\nperhaps,no\n")
    done = run("diagnosis", tmp_path, "mine.csv")
    assert done.returncode == 1
    assert done.stderr.startswith("mine.csv:3") and "perhaps" in done.stderr


def test_haplotypes_are_those_simulated():
    genetics = example("haplotypes")
    family = genetics.simulate_family()
    model = genetics.build_model(genetics.type_markers(family))
    assert genetics.likeliest_haplotypes(model) == {name: family[name] for name in genetics.PARENTS}
    # The second child's crossover lies on one side of the gene or on the other.
    left, right = genetics.CROSSOVER[2:4]
    after, before = (1 - left) * right, left * (1 - right)
    assert genetics.risks(model)["child 2"] == pytest.approx(after / (after + before), abs=1e-6)


def test_the_timetable_has_no_clash_and_costs_what_its_students_suffer(tmp_path):
    exams, path = example("exams"), tmp_path / "exams.cfn"
    students = exams.simulate_students()
    exams.write_network(path, students)
    best, second = costshift.solve(costshift.read_model(path), solutions=2).solutions
    cost = 0
    for taken in students:
        slots = [exams.SLOTS.index(best.named_assignment[exam]) for exam in taken]
        assert len(set(slots)) == len(slots)
        same_day = sum(a // 2 == b // 2 for a, b in itertools.combinations(slots, 2))
        cost += sum(slots) + exams.SAME_DAY * same_day
    assert cost == best.cost < second.cost  # unique, so that the manual can show it


def test_learning_finds_the_simulated_rates():
    learning = example("learning")
    model = learning.first_guess()
    learning.learn(model, learning.simulate_records())
    assert model.table(0)[1] == pytest.approx(learning.PREVALENCE, abs=0.03)
    for factor, rates in enumerate(learning.TESTS.values(), start=1):
        assert model.table(factor)[:, 1] == pytest.approx(rates, abs=0.05)


def test_the_benchmark_of_loops_runs(tmp_path):
    path = tmp_path / "network.bif"
    network = DiscreteBayesianNetwork.get_random(n_nodes=5, edge_prob=0.8, seed=1)
    network.save(str(path))
    for arguments, expected in (
        (["edits", path], "Geometric mean"),
        (["predict", path], "20 answers are the same"),
        (["small"], "microseconds"),
    ):
        command = [sys.executable, ROOT / "bench" / "loops.py", *arguments, "--count", "20"]
        assert (
            expected in subprocess.run(command, capture_output=True, text=True, check=True).stdout
        )


def test_the_benchmark_of_images_runs_on_a_folder_of_energies(tmp_path):
    (tmp_path / "energies.py").write_text(
        "import numpy as np, types\n"
        "def load(name):\n"
        "    unary, edges = np.array([[0, 9, 9], [9, 9, 0]]), np.array([[0, 1]])\n"
        "    arrays = dict(unary=unary, edges=edges, weights=np.array([2]), power=2, cap=3)\n"
        "    return types.SimpleNamespace(**arrays, of=lambda labels: 6)\n"
    )
    command = [sys.executable, ROOT / "bench" / "images.py", tmp_path, "--pairs", "1"]
    command += ["--sections", "labels", "--only", "penguin"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "| penguin | optimal | 6 | 0 |" in done.stdout
