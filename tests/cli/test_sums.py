"""marginals, partition, solve --query, --likelihood and --cases."""

import itertools
import json
import math
import signal

from program import EASY, ESPRESSO, HARD, TIMETABLE, ProgramTest, strict_json, table

ODD_NAMES = """network odd { }
variable "=cmd" { type discrete [ 2 ] { "-1", "@x" }; }
variable Flag { type discrete [ 2 ] { true, false }; }
probability ( "=cmd" ) { table 0.25, 0.75; }
probability ( Flag ) { table 0.5, 0.5; }
"""


def total(model, fixed):
    domains = [[fixed[v]] if v in fixed else range(k) for v, k in enumerate(model.sizes)]
    return sum(10 ** model.score(values) for values in itertools.product(*domains))


class Sums(ProgramTest):
    def setUp(self):
        super().setUp()
        self.easy = self.write("easy.uai", EASY)

    def test_marginals_and_their_file(self):
        result = self.result("marginals", self.easy, "--observe", "2=1", "--output", "out")
        z = total(EASY, {2: 1})
        self.assertEqual(result["status"], "exact")
        self.assertAlmostEqual(result["log10_z"], math.log10(z), delta=1e-9)
        self.assertAlmostEqual(result["marginals"][5][0], total(EASY, {2: 1, 5: 0}) / z, delta=1e-9)
        self.assertEqual(result["marginals"][2], [0, 1])
        task, *numbers = self.read("out").split()
        expected = [9, *(x for chances in result["marginals"] for x in (2, *chances))]
        self.assertEqual((task, list(map(float, numbers))), ("MAR", expected))

    def test_likelihoods_multiply(self):
        weights = ("--likelihood", "0=1,3", "--likelihood", "0=2,0.5")
        result = self.result("partition", self.easy, *weights, "--output", "out")
        z = 2 * total(EASY, {0: 0}) + 1.5 * total(EASY, {0: 1})
        self.assertAlmostEqual(result["log10_z"], math.log10(z), delta=1e-9)
        self.assertNotIn("marginals", result)
        self.assertEqual(self.read("out"), f"PR\n{result['log10_z']}\n")
        self.assert_optimal(self.result("solve", self.easy, "--likelihood", "3=0,1"), EASY, {3: 1})

    def test_marginal_map_and_its_file(self):
        query = ("--query-file", self.write("easy.uai.query", "1 4"), "--query", "1")
        result = self.result("solve", self.easy, *query, "--output", "out")
        pairs = itertools.product((0, 1), repeat=2)
        best, a, b = max((total(EASY, {4: a, 1: b}), a, b) for a, b in pairs)
        self.assertEqual((result["status"], result["value_is_exact"]), ("optimal", True))
        self.assertAlmostEqual(result["log10_value"], math.log10(best), delta=1e-9)
        self.assertEqual(result["assignment"], [None, b, None, None, a, None, None, None, None])
        self.assertEqual(self.read("out"), f"MMAP\n2 4 {a} 1 {b}\n")
        self.assert_optimal(self.result("solve", self.easy), EASY)  # the file is not picked up

    def test_configuration(self):
        settings = {"model": str(ESPRESSO), "query": ["Pump", 0], "likelihood": {"Noise": [0, 2]}}
        result = self.result("marginals", "--config", self.write("c.json", json.dumps(settings)))
        observed = self.result("marginals", ESPRESSO, "--observe", "Noise=loud")
        self.assertIsNone(result["named_marginals"]["Taste"])
        self.assertAlmostEqual(
            result["named_marginals"]["Pump"]["worn"], observed["marginals"][3][1]
        )
        self.assertAlmostEqual(result["log10_z"], observed["log10_z"] + math.log10(2))

    def test_impossible_evidence(self):
        result = self.result("marginals", self.easy, "--likelihood", "0=0,0")
        self.assertEqual(result["status"], "infeasible")
        self.assertEqual((result["log10_z"], result["marginals"]), (None, None))
        observed = ("--observe", "3=1", "--observe", "5=1", "--likelihood", "5=1,0")
        self.assertEqual(self.result("partition", self.easy, *observed)["conflict"], [5])
        self.assertIn("cannot hold:\n  x5 = 1", self.call("marginals", self.easy, *observed)[0])

    def test_refusals(self):
        self.assert_refused(["partition", TIMETABLE], "costs")
        self.assert_refused(["solve", TIMETABLE, "--query", "0"], "costs")
        self.assert_refused(["marginals", ESPRESSO, "--query", "Heatr"], "Heatr", "Heater")
        self.assert_refused(["solve", ESPRESSO, "--query", "0", "--solutions", 2], "solutions")
        self.assert_refused(["marginals", ESPRESSO, "--likelihood", "Taste=1,2"], "3 states")
        self.assert_refused(["marginals", ESPRESSO, "--likelihood", "Noise=1,nan"], "nan")
        cases = self.write("c.csv", "Taste,Flwo\nsour,slow\n")
        self.assert_refused(["solve", ESPRESSO, "--cases", cases], "c.csv:1", "Flwo")
        self.assert_refused(["solve", ESPRESSO, "--cases", cases, "--output", cases], "overwritten")

    def test_a_signal_keeps_the_estimate(self):
        hard = self.write("hard.uai", HARD)
        process = self.start("marginals", hard, "--json", "--output", "out", "--trace", "trace")
        self.wait_until((self.folder / "out").exists)
        process.send_signal(signal.SIGINT)
        result = strict_json(process.communicate()[0])
        self.assertEqual((result["status"], result["stop_reason"]), ("approximate", "interrupted"))
        self.assertLessEqual(result["log10_z"], result["log10_z_upper_bound"])
        self.assertEqual(len(result["marginals"]), 150)
        events = map(strict_json, self.read("trace").splitlines())
        self.assertTrue(any(event.get("log10_z") for event in events))

    def test_cases_come_in_order_and_bad_rows_are_reported(self):
        rows = [f"{i % 2},{'' if i % 3 else 1}" for i in range(60)]
        rows[7], rows[20], rows[21] = "0,2", '"1,1', "1"
        cases = self.write("c.csv", "\n".join(["0,4", *rows]))
        out, err = self.call("partition", self.easy, "--cases", cases, "--threads", 3, status=2)
        answers = table(out)
        self.assertEqual([int(answer["line"]) for answer in answers], list(range(2, 62)))
        for i, answer in enumerate(answers):
            if i in (7, 20, 21):
                self.assertEqual(answer["status"], "error")
                self.assertIn(f"c.csv:{i + 2}: ", err)
            elif i % 5 == 0:
                z = total(EASY, {0: i % 2} if i % 3 else {0: i % 2, 4: 1})
                self.assertAlmostEqual(float(answer["log10_z"]), math.log10(z), delta=1e-9)
        out = self.call("solve", self.easy, "--cases", cases, "--json", status=2)[0]
        self.assert_optimal(strict_json(out.splitlines()[3]), EASY, {0: 1, 4: 1})

    def test_cases_as_spreadsheets_save_them(self):
        plain = "Taste,Flow\nsour,slow\n,fast\n"
        forms = [
            "\ufeffsep=;\r\nTaste;Flow;\r\nsour;slow;\r\n;fast;\r\n\r\n",
            "Taste\tFlow\rSOUR\t slow\xa0\rNA\t2.0".encode("utf-16"),
            'Tastings,\n,\n"","Taste", "Flow"\n0,"sour",slow\n\n1,"",fast\n',
        ]

        def answers(form):
            out = self.call("marginals", ESPRESSO, "--cases", self.write("c.csv", form))[0]
            return [line.partition(",")[2] for line in out.splitlines()]

        for form in forms:
            self.assertEqual(answers(form), answers(plain))

    def test_a_row_of_numbers_is_a_header_only_below_a_title(self):
        out = self.call("solve", self.easy, "--cases", self.write("c.csv", "Runs\n0.0;4\n1;0\n"))[0]
        self.assertEqual([(row["0"], row["4"]) for row in table(out)], [("1", "0")])
        wrong = self.write("c.csv", "A;B\n0;1\n1;0\n")
        self.assert_refused(["solve", self.easy, "--cases", wrong], "c.csv:1")

    def test_names_in_csv_stay_text(self):
        model, cases = self.write("odd.bif", ODD_NAMES), self.write("c.csv", "'=cmd,Flag\n'-1,TRUE")
        (row,) = table(self.call("solve", model, "--cases", cases)[0])
        self.assertEqual((row["'=cmd"], row["Flag"]), ("'-1", "true"))

    def test_cases_beyond_the_time_limit_are_unknown(self):
        hard, cases = self.write("hard.uai", HARD), self.write("c.csv", "0\n" + "1\n" * 100)
        answers = table(self.call("partition", hard, "--cases", cases, "--time-limit", 1)[0])
        self.assertIn([row["status"] for row in answers][99:], (["unknown"], []))
