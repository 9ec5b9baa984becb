"""Models on which MPE solvers are known to go wrong."""

import math

from program import EASY, Model, ProgramTest

PAIR = [1, 5, 7, 2]


class Faults(ProgramTest):
    def check(self, model, evidence=None):
        name = self.write("m.uai", model)
        observe = [f"--observe={v}={value}" for v, value in (evidence or {}).items()]
        for command in (["solve"], ["solve", "--heuristic", "mbe"], ["bound", "--method", "be"]):
            self.assert_optimal(self.result(*command, name, *observe), model, evidence)

    def test_ties_give_a_joint_optimum(self):
        self.check(Model([2, 2, 2], [((0, 1), [1, 9, 9, 1]), ((1, 2), [1, 9, 9, 1])]))

    def test_impossible_evidence_is_infeasible(self):
        name = self.write("m.uai", Model([2, 2], [((0, 1), [0, 0, 1, 2])]))
        self.write("o", "MPE\n2 1 1\n")
        for command in ("solve", "bound"):
            result = self.result(command, name, "--observe", "0=0", "--output", "o")
            keys = ("status", "log10_value", "log10_upper_bound", "assignment")
            self.assertEqual([result[key] for key in keys], ["infeasible", None, None, None])
        self.assertEqual(self.saved_assignment("o"), [])
        summary = self.call("solve", name, "--observe", "0=0")[0]
        self.assertIn("check the observations", summary)
        self.assertIn("cannot hold:\n  x0 = 0\n", summary)

    def test_evidence_on_a_whole_factor_or_on_every_variable(self):
        self.check(EASY, {0: 1, 1: 0})
        self.check(EASY, {variable: variable % 2 for variable in range(9)})

    def test_disconnected_graphs_and_isolated_variables(self):
        self.check(Model([2, 2, 3, 2, 2], [((0, 1), PAIR), ((4, 3), PAIR)]))

    def test_one_variable_and_no_factor(self):
        self.check(Model([3], [((0,), [1, 3, 2])]))
        self.check(Model([3], []))

    def test_identical_factors_both_count(self):
        self.check(Model([2, 2], [((0, 1), PAIR), ((0, 1), PAIR)]))

    def test_a_scope_of_forty_variables(self):
        self.check(Model([2] + [1] * 38 + [2], [(range(40), PAIR)]))

    def test_an_easy_model_fits_in_little_memory(self):
        star = Model([2] * 2001, [((0, leaf), PAIR) for leaf in range(1, 2001)])
        result = self.result("solve", self.write("m.uai", star), "--memory-limit", "128MiB")
        self.assertEqual(result["status"], "optimal")
        self.assertAlmostEqual(result["log10_value"], 2000 * math.log10(7))

    def test_products_beyond_a_double_survive_solving_and_converting(self):
        for weight in (1e-300, 1e300):
            model = Model([2] * 5, [((v,), [weight, 2 * weight]) for v in range(5)])
            self.check(model)
            for name in ("copy.uai", "copy.lg"):
                self.call("convert", "m.uai", name)
                self.assert_optimal(self.result("solve", name), model)
        logs = self.write("logs.lg", "MARKOV 1 2 1 1 0 2 -5000 -4000")
        self.call("convert", logs, "weights.uai")
        value = self.result("solve", "weights.uai")["log10_value"]
        self.assertAlmostEqual(value, -4000 / math.log(10))

    def test_bif_rows_in_any_order(self):
        head = """network n {}
            variable A { type discrete [2] { a0, a1 }; }
            variable B { type discrete [2] { b0, b1 }; }
            probability (A) { table 0.5, 0.5; }
            probability (B | A) {"""
        rows = ["(a0) 0.6, 0.4;", "(a1) 0.1, 0.9;"]
        for order in (rows, rows[::-1]):
            result = self.result("solve", self.write("m.bif", head + " ".join(order) + "}"))
            self.assertEqual(result["named_assignment"], {"A": "a1", "B": "b1"})

    def test_the_report_says_that_nothing_is_summed_out(self):
        self.assertIn("sums none out", self.call("solve", self.write("m.uai", EASY))[0])
