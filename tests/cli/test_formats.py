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


class NetworkFiles(ProgramTest):
    def test_the_other_extensions_of_a_format(self):
        for name, source in (
            ("m.xbif", "xmlbif/lawn.xmlbif"),
            ("m.oobn", "net/numbered.net"),
            ("m.DNET", "dne/hive.dne"),
        ):
            with self.subTest(name):
                copy = self.result("solve", self.write(name, (KEPT / source).read_bytes()))
                self.assertEqual(
                    copy["assignment"], self.result("solve", KEPT / source)["assignment"]
                )

    def test_the_option_names_each_network_format(self):
        for name, source in ("dne", "hive.dne"), ("dsc", "bnlearn.dsc"):
            text = (KEPT / name / source).read_text()
            result = self.result("solve", "-", "--format", name, stdin_text=text)
            self.assertEqual(result["status"], "optimal")

    def test_a_binary_format_is_refused_by_name(self):
        self.assert_refused(["solve", self.write("m.neta", b"\0\1")], "Netica's binary", ".dne")

    def test_a_finding_on_a_numbered_node_is_its_number(self):
        result = self.result("solve", KEPT / "net" / "numbered.net", "--observe", "shelves=2")
        self.assertEqual(result["assignment"][0], 1)

    def test_weighted_cnf_is_counted(self):
        # Variable 4 is free. Over 1, 2 and 3, the models are 001, 101, 110 and 111.
        result = self.result("partition", KEPT / "cnf" / "weighted.cnf")
        self.assertAlmostEqual(10 ** result["log10_z"], 2 * (0.75 + 0.25 + 2 * 0.25 * 0.4))

    def test_wcnf_without_clauses_costs_nothing(self):
        result = self.result("solve", KEPT / "wcnf" / "empty.wcnf")
        self.assertEqual((result["status"], result["cost"]), ("optimal", 0))

    def test_evidence_names_a_slice_of_a_dynamic_network(self):
        model = KEPT / "xdsl" / "dynamic.xdsl"
        result = self.result("partition", model, "--slices", 2, "--observe", "level_1=low")
        # The chance of a low level, first without a dam and then with one.
        first = (0.6 * 0.1 + 0.4 * 0.2, 0.6 * 0.3 + 0.4 * 0.4)
        second = (0.25 - 0.1 * first[0], 0.45 - 0.1 * first[1])
        self.assertAlmostEqual(10 ** result["log10_z"], sum(second) / 2)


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
