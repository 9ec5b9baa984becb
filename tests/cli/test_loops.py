"""Starts, gaps, cutoffs, lists, joint posteriors and samples, from the command line."""

import itertools
import json
import math

from program import EASY, ESPRESSO, HARD, TIMETABLE, ProgramTest, table

SOUR = (ESPRESSO, "--observe", "Taste=sour")
COSTS = "pair 2 2 2 100\n2 2\n1 0 0 1\n1 1\n2 0 1 0 2\n0 1 2\n1 0 2\n"


class Steering(ProgramTest):
    def test_a_run_goes_on_from_the_output_of_the_last(self):
        model = self.write("m.uai", HARD)
        first = self.result("solve", model, "--gap", "50%", "--output", "best")
        self.assertEqual((first["status"], first["stop_reason"]), ("feasible", "gap_limit"))
        self.assertLessEqual(first["log10_upper_bound"], 1.5 * first["log10_value"])
        second = self.result("solve", model, "--start", "best", "--output", "best", "--gap", 1e9)
        self.assertEqual(second["assignment"], first["assignment"])

    def test_a_start_may_be_partial_and_is_checked(self):
        model = self.write("m.uai", EASY)
        for text in ("MPE\n3 1 ? -1\n", "MMAP\r\n1 8 0\r\n", "0"):
            self.assert_optimal(self.result("solve", model, "--start", self.write("s", text)), EASY)
        self.write("c.json", json.dumps({"model": model, "start": [1, None, 0], "gap": 0}))
        self.assert_optimal(self.result("solve", "--config", "c.json"), EASY)
        for text, words in (("MPE\n2 0 2\n", "s:2"), ("MPE 10", "number of values"), ("", "s:1")):
            self.assert_refused(["solve", model, "--start", self.write("s", text)], words)

    def test_a_cutoff_that_nothing_beats_erases_nothing(self):
        cost = self.result("solve", TIMETABLE, "--output", "best")["cost"]
        saved = self.read("best")
        result = self.result("solve", TIMETABLE, "--cutoff", cost, "--output", "best")
        self.assertEqual((result["status"], result["cost_lower_bound"]), ("infeasible", cost))
        self.assertEqual(self.read("best"), saved)
        self.assertIn("than the cutoff", self.call("solve", TIMETABLE, "--cutoff", cost)[0])
        self.assertEqual(self.result("solve", TIMETABLE, "--cutoff", cost + 0.001)["cost"], cost)
        self.assertEqual(self.result("solve", *SOUR, "--cutoff", -1.4)["status"], "optimal")

    def test_within_is_capped_only_on_request(self):
        args = ["solve", self.write("m.uai", EASY), "--within", 2]
        scores = EASY.ranked_scores()
        count = sum(score >= scores[0] - 2 for score in scores)
        self.assertGreater(count, 3)
        self.assertEqual(len(self.result(*args)["solutions"]), count)
        for cap in (1, 3):
            self.assertEqual(len(self.result(*args, "--solutions", cap)["solutions"]), cap)

    def test_diverse_solutions_come_even_without_proofs(self):
        args = ["--solutions", 3, "--min-distance", 20, "--gap", "60%"]
        result = self.result("solve", self.write("m.uai", HARD), *args)
        self.assertEqual((result["status"], len(result["solutions"])), ("feasible", 3))
        for one, other in itertools.combinations(result["solutions"], 2):
            pairs = zip(one["assignment"], other["assignment"], strict=True)
            self.assertGreaterEqual(sum(a != b for a, b in pairs), 20)

    def test_marginal_map_takes_a_start_and_a_cutoff(self):
        args = ["solve", *SOUR, "--query", "Heater", "--query", "Grind"]
        value = self.result(*args, "--output", "best")["log10_value"]
        again = self.result(*args, "--start", "best", "--cutoff", value - 0.01)
        self.assertAlmostEqual(again["log10_value"], value)
        self.assertEqual(self.result(*args, "--cutoff", value + 0.01)["status"], "infeasible")

    def test_bad_values_are_named(self):
        for flags in (["--gap", "x%"], ["--gap", "-1"], ["--cutoff", "nan"], ["--within", "-2"]):
            self.assert_refused(["solve", ESPRESSO, *flags], flags[0])
        self.assert_refused(["solve", ESPRESSO, "--min-distance", 2], "min_distance")
        self.assert_refused(["marginals", ESPRESSO, "--joint"], "joint")
        self.assert_refused(["partition", ESPRESSO, "--beta", 1], "beta")
        self.assert_refused(["sample", TIMETABLE], "beta")


class Posteriors(ProgramTest):
    def test_costs_at_a_beta(self):
        args = ["marginals", self.write("m.wcsp", COSTS), "--beta", math.log(2)]
        args += ["--query", 1, "--query", 0, "--joint", "--factor-marginals"]
        weights = [[1, 1 / 4], [1 / 8, 1 / 2]]
        total = sum(map(sum, weights))
        result = self.result(*args, "--trace", "t")
        self.assertAlmostEqual(result["log10_z"], math.log10(total))
        for a, b in itertools.product((0, 1), repeat=2):
            self.assertAlmostEqual(result["joint"][b][a], weights[a][b] / total)
            self.assertAlmostEqual(result["factor_marginals"][1][a][b], weights[a][b] / total)
        last = json.loads(self.read("t").splitlines()[-1])
        self.assertAlmostEqual(last["log10_upper_bound"], math.log10(total))
        text = self.call(*args)[0]
        self.assertRegex(text, r"log10 Z +0\.273001\n(.|\n)*0\.0667  x1 = 0, x0 = 1\n")

    def test_samples_as_csv_are_cases_and_as_json_the_same(self):
        args = ["sample", *SOUR, "--samples", 2000]
        rows = table(self.call(*args, "--threads", 1)[0])
        self.assertEqual({row["Taste"] for row in rows}, {"sour"})
        heavy = sum(row["Limescale"] == "heavy" for row in rows)
        self.assertAlmostEqual(heavy / 2000, 0.362, delta=0.04)
        result = self.result(*args, "--threads", 3, "--output", "s.csv")
        self.assertEqual(table(self.read("s.csv")), rows)
        self.assertEqual(
            (result["status"], sum(row[1] for row in result["samples"])), ("exact", heavy)
        )
        self.assertEqual(len(table(self.call("partition", ESPRESSO, "--cases", "s.csv")[0])), 2000)

    def test_inexact_samples_carry_weights(self):
        out, err = self.call(
            "sample", self.write("m.uai", EASY), "--samples", 50, "--z", 2, "--query", 4
        )
        self.assertEqual(out.splitlines()[0], "4,weight")
        self.assertAlmostEqual(sum(float(row["weight"]) for row in table(out)), 1)
        self.assertIn("not exact", err)

    def test_no_samples_of_what_is_impossible_or_too_many(self):
        self.write("kept.csv", "a\n1\n")
        model = self.write("m.uai", "MARKOV\n1\n2\n1\n1 0\n2 1 0\n")
        _, err = self.call("sample", model, "--observe", "0=1", "--output", "kept.csv")
        self.assertIn("Infeasible", err)
        self.assertEqual(self.read("kept.csv"), "a\n1\n")
        self.assert_refused(["sample", model, "--samples", 10**15], "samples", status=3)
