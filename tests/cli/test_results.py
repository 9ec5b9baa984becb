"""What solve, bound, info and convert print and write."""

import contextlib
import json
import math
import os
import pty

from program import EASY, ESPRESSO, HARD, ROOT, TIMETABLE, ProgramTest, clique, strict_json

HEURISTICS = ["auto", "mbe", "mbe-mm", "fglp+mbe", "jglp", "fglp+jglp+mbe-mm"]
METHODS = ["be", "mbe", "mbe-mm", "lp", "fglp", "jglp"]


def cfn(variables, functions, mustbe="<1000"):
    problem = {"name": "test", "mustbe": mustbe}
    return json.dumps({"problem": problem, "variables": variables, "functions": functions})


class Results(ProgramTest):
    def setUp(self):
        super().setUp()
        self.model = self.write("m.uai", EASY)

    def test_statistics_end_the_report_with_the_subsolvers(self):
        names = [
            one["name"] for one in self.result("solve", self.model)["statistics"]["subsolvers"]
        ]
        self.assertIn("fglp", names)
        table = self.call("solve", self.model, "--statistics")[0].split("Subsolvers:")[1]
        self.assertEqual([line.split()[0] for line in table.splitlines()[1:]], names)
        self.assertNotIn("Subsolvers:", self.call("solve", self.model)[0])

    def test_a_benchmark_of_one_unfinished_model(self):
        model = self.write("hard.uai", HARD)
        results = self.result("bench", model, "--time-limit", 0.3, "--memory-limit", "256M")
        first = results["summaries"][0]
        self.assertEqual((first["threads"], first["limited"], first["repeats"]), (1, True, 3))
        self.assertEqual(results["summaries"][-1]["threads"], results["machine"]["cores"])
        self.assertLessEqual({"value", "gap", "seconds_to_gap"}, first.keys())
        self.assertEqual(strict_json(self.read("hard-results.json")), results)
        self.assert_refused(["bench", model, "--config", model], "either")

    def test_the_program_carries_the_schema_of_benchmarks(self):
        schema = (ROOT / "configs" / "bench.schema.json").read_text()
        self.assertEqual(self.call("schema", "--bench")[0], schema)

    def test_the_keys_of_a_result(self):
        out, err = self.call("solve", self.model, "--json", "--quiet", "--threads", 8)
        result = strict_json(out)
        keys = "status stop_reason log10_value log10_upper_bound assignment seconds threads nodes"
        self.assertEqual(
            set(result),
            {*keys.split(), "resumed", "z", "induced_width", "iterations", "statistics"},
        )
        self.assertEqual((result["stop_reason"], result["threads"], err), ("completed", 8, ""))

    def test_every_heuristic_proves_the_optimum(self):
        for heuristic in HEURISTICS:
            result = self.result("solve", self.model, "--heuristic", heuristic, "--z", 2)
            self.assert_optimal(result, EASY)

    def test_every_method_bounds_the_optimum(self):
        best = EASY.ranked_scores()[0]
        for method in METHODS:
            z = [] if method == "be" else ["--z", 2]
            result = self.result("bound", self.model, "--method", method, *z)
            self.assertGreaterEqual(result["log10_upper_bound"], best - 1e-9)
            self.assertAlmostEqual(EASY.score(result["assignment"]), result["log10_value"])

    def test_the_best_few(self):
        for count in (1, 5):
            solutions = self.result("solve", self.model, "--solutions", count)["solutions"]
            for solution, score in zip(solutions, EASY.ranked_scores()[:count], strict=True):
                self.assertAlmostEqual(solution["log10_value"], score)
                self.assertAlmostEqual(EASY.score(solution["assignment"]), score)

    def test_samples_are_solved_one_by_one(self):
        self.write("m.uai.evid", "3\n1 0 0\n2 0 1 4 1\n1 8 1\n")
        samples = self.result("solve", self.model, "--output", "o", "--trace", "t")["samples"]
        for result, evidence in zip(samples, [{0: 0}, {0: 1, 4: 1}, {8: 1}], strict=True):
            self.assert_optimal(result, EASY, evidence)
        lines = [" ".join(map(str, [9, *result["assignment"]])) for result in samples]
        self.assertEqual(self.read("o").splitlines(), ["MPE", "3", *lines])
        events = [json.loads(line) for line in self.read("t").splitlines()]
        self.assertEqual({event["sample"] for event in events}, {0, 1, 2})
        self.assertIn("Sample 3 of 3", self.call("solve", self.model)[0])

    def test_the_trace_closes_in_on_the_result(self):
        result = self.result("solve", self.model, "--trace", "t", "--heuristic", "mbe", "--z", 2)
        events = [strict_json(line) for line in self.read("t").splitlines()]
        self.assertEqual([event.get("version") for event in events[:2]], [1, None])
        self.assertEqual({event["event"] for event in events}, {"phase", "solution", "bound"})
        values = [e["log10_value"] for e in events if e["event"] == "solution"]
        bounds = [e["log10_upper_bound"] for e in events if e["event"] == "bound"]
        self.assertEqual((values, bounds), (sorted(values), sorted(bounds, reverse=True)))
        self.assertEqual(values[-1], result["log10_value"])
        self.assertAlmostEqual(bounds[-1], result["log10_upper_bound"], delta=1e-6)

    def test_a_written_order_is_read_back(self):
        for command in ("solve", "bound", "info"):
            self.call(command, self.model, "--write-order", command)
            count, *order = map(int, self.read(command).splitlines()[1:])
            self.assertEqual((count, sorted(order)), (9, list(range(9))))
            self.assertEqual(self.result("info", self.model, "--order", command)["order"], order)

    def test_names_are_observed_and_reported(self):
        result = self.result("solve", ESPRESSO, "--observe", "Taste = sour", "--observe", "6=0")
        causes = {"Water": "hard", "Limescale": "heavy", "Flow": "slow", "Taste": "sour"}
        self.assertLessEqual(causes.items(), result["named_assignment"].items())
        product = 0.4 * 0.4 * 0.98 * 0.93 * 0.7 * 0.55 * 0.6 * 0.95 * 0.6
        self.assertAlmostEqual(result["log10_value"], math.log10(product))

    def test_names_stay_text(self):
        name, state = 'a=b"\\\x1b[2J\u202e', ">=7\n"
        unary = {"f": {"scope": [0], "costs": [0, 1]}}
        model = self.write("m.cfn", cfn({name: ["low", state]}, unary))
        observe = ["--observe", f"{name}={state}"]
        self.assertEqual(self.result("solve", model, *observe)["named_assignment"], {name: state})
        shown = self.call("solve", model, *observe)[0]
        self.assertIn('a=b"\\\\x1b[2J\\xe2\\x80\\xae = >=7\\x0a', shown)
        self.assertNotIn("\x1b", self.call("solve", model, "--observe", f"{name}=", status=2)[1])

    def test_costs_are_exact_and_in_the_units_of_the_file(self):
        result = self.result("solve", TIMETABLE)
        self.assertEqual((result["cost"], result["cost_lower_bound"]), (3.2, 3.2))
        self.assertEqual((result["log10_value"], result["log10_upper_bound"]), (None, None))
        large = self.write("m.wcsp", "m 1 2 1 999999999999999\n2\n1 0 123456789012345 0\n")
        self.assertIn('"cost": 123456789012345,', self.call("solve", large, "--json")[0])
        gains = cfn({"x": 2}, {"f": {"scope": [0], "costs": [-0.25, -0.05]}}, ">-10.00")
        result = self.result("solve", self.write("m.cfn", gains))
        self.assertEqual((result["cost"], result["cost_upper_bound"]), (-0.05, -0.05))

    def test_the_report_says_whether_there_is_a_proof(self):
        self.assertRegex(self.call("solve", self.model)[0], "^Optimal: it is proved")
        out = self.call("bound", self.write("hard.uai", HARD), "--method", "mbe", "--z", 2)[0]
        self.assertRegex(out, "^Not proved.*\n.*larger --z")

    def test_progress_is_redrawn_only_on_a_terminal(self):
        self.assertRegex(self.call("solve", self.model)[1], r"^( +\d+\.\ds [^\r\x1b]*\n)+$")
        screen, terminal = pty.openpty()
        self.call("solve", self.model, stderr=terminal, env={**os.environ, "TERM": "xterm"})
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError):  # how a terminal says that it has no more
            while chunk := os.read(screen, 4096):
                shown += chunk
        os.close(screen)
        self.assertRegex(shown, rb"^(\r\x1b\[K +\d+\.\ds [^\n\r]*)+\r\x1b\[K$")

    def test_info_and_its_drawings(self):
        drawings = ["--write-join-graph", "graph.dot", "--write-pseudo-tree", "tree.dot"]
        info = self.result("info", self.model, "--z", 3, *drawings)
        sizes = [info[key] for key in ("variables", "factors", "table_entries", "induced_width")]
        self.assertEqual(sizes, [9, 36, 144, 8])
        self.assertEqual(self.read("tree.dot").count(" -> "), 8)
        self.assertEqual(self.read("graph.dot").count(" -> "), info["edges"])
        self.assertEqual(self.read("graph.dot").count("label="), info["clusters"])
        self.assertIn("dashed", self.read("graph.dot"))
        self.assertRegex(self.call("info", self.model)[0], r"induced width +8\n")

    def test_a_z_that_cannot_fit_gives_the_largest_that_would(self):
        args = ["bound", self.write("wide.uai", clique(40)), "--memory-limit", "256MiB", "--quiet"]
        self.assert_refused([*args, "--z", 35], "largest z", status=3)

    def test_convert_keeps_the_optimum(self):
        best = self.result("solve", self.model)["assignment"]
        for name in ("a.uai.xz", "b.LG", "c.cfn.gz"):
            self.call("convert", self.model, name)
            self.assertEqual(self.result("solve", name)["assignment"], best)
            self.call("convert", name, "back.uai")
            self.assert_optimal(self.result("solve", "back.uai"), EASY)
        self.call("convert", TIMETABLE, "t.cfn")
        before, after = self.result("solve", TIMETABLE), self.result("solve", "t.cfn")
        for key in ("cost", "named_assignment"):
            self.assertEqual(before[key], after[key])
