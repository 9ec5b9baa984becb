"""What the program says about a file, and what it keeps out of sight."""

from program import ROOT, ProgramTest, strict_json

KEPT = ROOT / "tests" / "fuzz" / "inputs"
# One of twelve variables must be true, and each costs its number.
LONG_CLAUSE = "h 1 2 3 4 5 6 7 8 9 10 11 12 0\n" + "".join(f"{k} -{k} 0\n" for k in range(1, 13))


class Notices(ProgramTest):
    def test_a_dialect_is_announced_even_when_quiet(self):
        out, err = self.call("solve", KEPT / "xmlbif" / "old.xmlbif", "--json", "--quiet")
        self.assertIn("read as XMLBIF 0.2", err)
        self.assertEqual(strict_json(out)["assignment"], [1, 2, 0])

    def test_the_axis_order_settles_a_warning(self):
        model = KEPT / "uai" / "pgmpy.uai"
        self.assertRegex(self.call("solve", model, "--quiet")[1], "warning: .*--axis-order pgmpy")
        self.write("run.json", '{"axis_order": "pgmpy"}')
        self.call("convert", model, "standard.uai", "--axis-order", "pgmpy")
        for args in (
            (model, "--axis-order", "pgmpy"),
            (model, "--config", "run.json"),
            ["standard.uai"],
        ):
            out, err = self.call("solve", *args, "--json", "--quiet")
            self.assertEqual(err, "")
            self.assertAlmostEqual(10 ** strict_json(out)["log10_value"], 0.6 * 0.5 * 0.6)

    def test_evidence_as_merlin_names_it_is_mentioned(self):
        self.write("coin.uai", "MARKOV 1 2 1 1 0 2 0.25 0.75")
        self.write("coin.evid", "1 0 0")
        out, err = self.call("solve", "coin.uai", "--json", "--quiet")
        self.assertIn("--evidence coin.evid", err)
        self.assertEqual(strict_json(out)["assignment"], [1])
        for flags in ["--evidence", "coin.evid"], ["--no-find-evidence"]:
            self.assertEqual(self.call("solve", "coin.uai", "--quiet", *flags)[1], "")


class HiddenVariables(ProgramTest):
    def setUp(self):
        super().setUp()
        self.model = self.write("long.wcnf", LONG_CLAUSE)

    def test_no_result_shows_them(self):
        result = self.result("solve", self.model, "--solutions", 5, "--output", "best")
        self.assertEqual([solution["cost"] for solution in result["solutions"]], [1, 2, 3, 3, 4])
        self.assertEqual(len({tuple(one["assignment"]) for one in result["solutions"]}), 5)
        self.assertEqual(result["assignment"], [1] + [0] * 11)
        self.assertEqual(self.saved_assignment("best"), result["assignment"])

    def test_info_counts_and_draws_without_them(self):
        drawings = ["--write-join-graph", "join.dot", "--write-pseudo-tree", "tree.dot"]
        info = self.result("info", self.model, *drawings)
        self.assertEqual((info["variables"], info["factors"], len(info["parents"])), (12, 13, 12))
        self.assertEqual(sorted(info["order"]), list(range(12)))
        self.assertLess(max(info["parents"]), 12)
        self.assertNotIn("v12", self.read("tree.dot"))
        self.assertNotRegex(self.read("join.dot"), r"\b12\b")

    def test_orders_and_evidence_cover_the_visible_ones(self):
        self.call("solve", self.model, "--write-order", "order")
        result = self.result("solve", self.model, "--order", "order", "--observe", "0=0")
        self.assertEqual((result["status"], result["cost"]), ("optimal", 2))
        self.assert_refused(["solve", self.model, "--observe", "12=0"], "an index below 12")
