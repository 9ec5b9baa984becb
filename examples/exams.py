#!/usr/bin/env python3
"""When should each exam be held, so that no student has a clash and few have two in one day?

Simulates the enrolments, writes the problem to exams.cfn as a network of costs, and solves that.
"""

import itertools
import json
import random
from pathlib import Path

import costshift

FACULTIES = [
    ["algebra", "calculus", "statistics", "physics", "computing"],
    ["physics", "chemistry", "biology", "geology", "statistics"],
    ["history", "economics", "law", "philosophy", "statistics"],
]
EXAMS = sorted({exam for faculty in FACULTIES for exam in faculty})
DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday"]
SLOTS = [f"{day}-{time}" for day in DAYS for time in ("morning", "afternoon")]
SAME_DAY = 20  # for each student with two exams in a day; a script marked one slot later costs 1
FORBIDDEN = 1_000_000


def simulate_students(count: int = 200, seed: int = 1) -> list[set[str]]:
    """Each takes three exams of one faculty, and a few take one more from anywhere."""
    rng = random.Random(seed)
    students = [set(rng.sample(rng.choice(FACULTIES), 3)) for _ in range(count)]
    for exams in students:
        if rng.random() < 0.1:
            exams.add(rng.choice(EXAMS))
    return students


def write_network(path: Path, students: list[set[str]]) -> None:
    slots = range(len(SLOTS))
    functions = {}
    for exam in EXAMS:
        scripts = sum(exam in exams for exams in students)
        functions[exam] = {"scope": [exam], "costs": [scripts * slot for slot in slots]}
    for pair in itertools.combinations(EXAMS, 2):
        if shared := sum(exams.issuperset(pair) for exams in students):
            costs = [
                FORBIDDEN if a == b else SAME_DAY * shared * (a // 2 == b // 2)
                for a, b in itertools.product(slots, slots)
            ]
            functions["+".join(pair)] = {"scope": list(pair), "costs": costs}
    network = {
        "problem": {"name": "exams", "mustbe": f"<{FORBIDDEN}"},
        "variables": dict.fromkeys(EXAMS, SLOTS),
        "functions": functions,
    }
    path.write_text(json.dumps(network))


def main() -> None:
    students, path = simulate_students(), Path("exams.cfn")
    write_network(path, students)
    result = costshift.solve(costshift.read_model(path))
    timetable = {exam: str(slot) for exam, slot in result.solutions[0].named_assignment.items()}
    for slot in SLOTS:
        exams = ", ".join(exam for exam in EXAMS if timetable[exam] == slot)
        print(f"{slot.replace('-', ' '):21}{exams or '-'}")
    day = {exam: slot.split("-")[0] for exam, slot in timetable.items()}
    burdened = sum(len({day[exam] for exam in exams}) < len(exams) for exams in students)
    print(f"{burdened} of {len(students)} students have two exams in one day.")
    print(f"The cost is {result.cost:g}, which is {result.status}.")


if __name__ == "__main__":
    main()
