"""Public models with known answers, from the folder ../shared beside the project."""

import csv
import subprocess
import sys
import unittest

from program import ROOT, ProgramTest, strict_json

SHARED = ROOT.parent / "shared"
INSTANCES = """50-20-5 75-25-5 90-30-5 90-34-5 90-42-5 pedigree1 pedigree9 pedigree38 pedigree50
    pdb1a62 promedus11 segmentation10-14"""
SUMS = "Alchemy_11 CSP_12 DBN_14 Grids_13 Pedigree_11 Promedus_18 Segmentation_11 relational_3"
# Far above what any of them needs: it turns a hang into a failure that names the model.
LIMIT = ["--time-limit", 120, "--memory-limit", "4GiB"]


@unittest.skipUnless(SHARED.is_dir(), "../shared is absent")
class Shared(ProgramTest):
    def assert_row(self, result, row):
        self.assertEqual(result["status"], row["status"])
        if row["key"]:
            value = float(row["value"])
            self.assertAlmostEqual(result[row["key"]], value, delta=float(row["tolerance"]))

    def expected_rows(self, folder):
        with (SHARED / folder / "expected.tsv").open() as table:
            rows = list(csv.DictReader(table, delimiter="\t"))
        self.assertTrue(rows)
        return rows

    def test_files_of_every_format(self):
        for row in self.expected_rows("formats"):
            with self.subTest(row["file"]):
                self.assert_row(self.result("solve", SHARED / "formats" / row["file"], *LIMIT), row)

    def test_reported_files(self):
        folder = SHARED / "reported"
        for row in self.expected_rows("reported"):
            words = row["command"].split()
            if words[0] == "python":
                continue
            with self.subTest(row["command"]):
                args = [folder / word if (folder / word).is_file() else word for word in words]
                out, err = self.call(*args, *LIMIT)
                if row["status"] == "no-warning":
                    self.assertNotIn("warning", err)
                    row["status"] = "optimal"
                # With cases, each has a line, and the row is about the first.
                self.assert_row(
                    strict_json(out.splitlines()[0] if "--cases" in words else out), row
                )

    def test_the_xml_of_unbbayes_is_refused_by_name(self):
        self.assert_refused(["solve", SHARED / "reported" / "garden-unbbayes.xml"], "UnBBayes")

    def test_pgmpys_axis_order_warns_and_can_be_settled(self):
        model = SHARED / "formats" / "pond-pgmpy.uai"
        self.assertIn("--axis-order pgmpy", self.call("solve", model, "--quiet")[1])
        result = self.result("solve", model, "--axis-order", "pgmpy")
        self.assertAlmostEqual(result["log10_value"], -0.619323, delta=1e-5)

    def test_standard_files_are_read_in_silence(self):
        names = "Pedigree_12.uai", "road-commented.uai", "naive-bayes-copy.uai"
        models = [SHARED / "formats" / name for name in names]
        for model in models + sorted(SHARED.glob("instances/pedigree*")):
            with self.subTest(model.name):
                self.assertNotIn("axis", self.call("convert", model, "copy.uai")[1])

    def test_global_cost_functions_are_read(self):
        optima = {"donald": 0, "golomb4-salldiff": 6, "latin4": 48, "knapsack": 7}
        for name, cost in optima.items():
            with self.subTest(name):
                result = self.result("solve", SHARED / "constraints" / f"{name}.wcsp")
                self.assertEqual((result["status"], result["cost"]), ("optimal", cost))

    def test_exact_marginals(self):
        for name in SUMS.split():
            with self.subTest(name):
                model = SHARED / "sums" / f"{name}.uai.xz"
                self.call("marginals", model, "--output", "found.MAR", *LIMIT)
                found, known = (
                    list(map(float, path.read_text().split()[1:]))
                    for path in (self.folder / "found.MAR", model.with_suffix(".MAR"))
                )
                self.assertLess(max(abs(a - b) for a, b in zip(found, known, strict=True)), 1e-9)

    def test_instances_are_proved_and_pass_the_independent_check(self):
        for name in INSTANCES.split():
            with self.subTest(name):
                model = SHARED / "instances" / f"{name}.uai.xz"
                out = self.call("solve", model, "--json", *LIMIT)[0]
                checker = [sys.executable, SHARED / "tools" / "check_result.py", model]
                check = subprocess.run(checker, input=out, capture_output=True, text=True)
                self.assertEqual(check.returncode, 0, check.stdout + check.stderr)
                self.assertEqual(strict_json(out)["status"], "optimal")
