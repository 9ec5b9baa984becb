"""What releases 0.1 and 0.2 documented, and the files that they wrote, still work.

tests/compatibility is those releases' own work: never bring it up to date.
"""

import csv
import json
import re
import shutil

from program import ESPRESSO, ROOT, TIMETABLE, ProgramTest

RELEASED = ROOT / "tests" / "compatibility" / "0.1"
SECOND = RELEASED.with_name("0.2")
GRID = ROOT / "examples" / "grid.uai.xz"
SOUR = (ESPRESSO, "--observe", "Taste=sour")


def released(name):
    return json.loads((RELEASED / name).read_text())


def events(text):
    return [json.loads(line) for line in text.splitlines()]


class Compatibility(ProgramTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(RELEASED / "configs", self.folder / "configs")
        (self.folder / "examples").symlink_to(ROOT / "examples")

    def assert_has_keys_of(self, new, old):
        """At every depth, and with values of the same kind where neither is null."""
        if isinstance(old, dict):
            self.assertLessEqual(old.keys(), new.keys())
            for key in old:
                self.assert_has_keys_of(new[key], old[key])
        elif isinstance(old, list):
            for pair in zip(new, old, strict=True):
                self.assert_has_keys_of(*pair)
        elif None not in (old, new):
            self.assertIsInstance(new, (int, float) if type(old) in (int, float) else type(old))

    def assert_same_answer(self, new, old):
        self.assert_has_keys_of(new, old)
        for key in ("status", "stop_reason", "assignment", "named_assignment", "cost"):
            self.assertEqual(new.get(key), old.get(key))
        for key in ("log10_value", "log10_upper_bound", "cost_lower_bound"):
            self.assertAlmostEqual(new.get(key), old.get(key), delta=1e-6)

    def test_results(self):
        result = self.result("solve", *SOUR, "--solutions", 2, "--output", "espresso.MPE")
        self.assert_same_answer(result, released("solve.json"))
        self.assertEqual(self.read("espresso.MPE"), (RELEASED / "espresso.MPE").read_text())
        self.assert_same_answer(self.result("solve", TIMETABLE), released("costs.json"))

    def test_an_order_gives_the_same_bound(self):
        how = ("--method", "mbe", "--z", 6, "--no-local-search", "--order", RELEASED / "grid.order")
        result, old = self.result("bound", GRID, *how), released("bound.json")
        self.assert_has_keys_of(result, old)
        self.assertEqual(result["induced_width"], old["induced_width"])
        self.assertAlmostEqual(result["log10_upper_bound"], old["log10_upper_bound"], delta=1e-6)

    def test_a_trace_has_the_same_events(self):
        self.call("solve", *SOUR, "--heuristic", "mbe-mm", "--z", 1, "--trace", "new.jsonl")
        new, old = events(self.read("new.jsonl")), events((RELEASED / "solve.jsonl").read_text())
        self.assertEqual(new[0]["version"], old[0]["version"])
        self.assertEqual({line["event"] for line in new}, {line["event"] for line in old})
        for line in new:
            self.assert_has_keys_of(line, old[-1])
        self.assertAlmostEqual(new[-1]["log10_value"], old[-1]["log10_value"], delta=1e-9)

    def test_configurations(self):
        paths = sorted((self.folder / "configs").glob("*.json"))
        runs = [path for path in paths if not path.name.startswith(("bench", "schema"))]
        self.assertEqual(len(runs), 8)
        for path in runs:
            with self.subTest(path.name):
                small = "espresso" in path.read_text()
                result = self.result(
                    "solve", "--config", path, "--time-limit", 60 if small else 0.1
                )
                self.assertIn(
                    result["stop_reason"], ["completed"] if small else ["completed", "time_limit"]
                )

    def test_benchmark_configurations_on_smaller_models(self):
        sizes = {"rows": 5, "columns": 5, "people": 4, "loci": 2, "variables": 20}
        for name in ("bench.json", "bench-large.json", "bench-fingerprint.json"):
            config = released(f"configs/{name}") | {"repeats": 1}
            for model in config["models"]:
                model.update({key: size for key, size in sizes.items() if key in model})
            results = self.result("bench", "--config", self.write(name, json.dumps(config)))
            self.assertEqual((results["complete"], results["contradictions"]), (True, []))

    def test_every_setting_and_choice_remains(self):
        settings = json.loads(self.call("schema")[0])["properties"]
        for path in (RELEASED / "configs" / "schema.json", SECOND / "schema.json"):
            for key, old in json.loads(path.read_text())["properties"].items():
                self.assertLessEqual(set(old.get("enum", [])), set(settings[key].get("enum", [])))

    def assert_same_words(self, new, old):
        """But for the last digits of numbers."""
        for word, old_word in zip(re.split(r"[\s,]", new), re.split(r"[\s,]", old), strict=True):
            if word != old_word:
                self.assertAlmostEqual(float(word), float(old_word), delta=1e-9)

    def test_the_sums_of_release_0_2(self):
        for name, task, args in (
            ("marginals", "MAR", ["marginals", *SOUR, "--likelihood", "Noise=1,4"]),
            ("partition", "PR", ["partition", *SOUR]),
            ("mmap", "MMAP", ["solve", *SOUR, "--query", "Heater", "--query", "Grind"]),
        ):
            result = self.result(*args, "--output", task)
            self.assert_same_answer(result, json.loads((SECOND / f"{name}.json").read_text()))
            self.assert_same_words(self.read(task), (SECOND / f"espresso.{task}").read_text())
        rows = self.call(
            "marginals", ESPRESSO, "--cases", "examples/espresso.csv", "--query", "Heater"
        )[0]
        self.assert_same_words(rows, (SECOND / "cases.csv").read_text())

    def test_a_benchmark_writes_the_same_keys_and_columns(self):
        self.call("bench", "--config", "configs/bench-manual.json")
        new, old = json.loads(self.read("configs/mine.json")), released("bench.json")
        self.assertEqual((new["format"], new["format_version"]), ("costshift-bench", 1))
        self.assertEqual((new["complete"], new["contradictions"]), (True, []))
        for rows in ("summaries", "runs"):  # how many there are depends on the cores
            new[rows], old[rows] = new[rows][:1], old[rows][:1]
        self.assert_has_keys_of(new, old)
        columns = next(csv.reader(self.read("configs/mine.csv").splitlines()))
        old_columns = next(csv.reader((RELEASED / "bench.csv").read_text().splitlines()))
        self.assertLessEqual(set(old_columns), set(columns))
