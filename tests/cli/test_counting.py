"""Counts of formulas, and how estimates are shown."""

import math
import random

from program import ProgramTest

FORMULA = "p cnf 62 2\n1 2 0\n-1 3 4 0\n"


class Counting(ProgramTest):
    def output_of(self, text, name="count.txt"):
        self.write("f.cnf", text)
        self.call("partition", "f.cnf", "--output", name)
        return self.read(name).splitlines()

    def test_a_plain_formula_gets_its_count_as_an_integer(self):
        count = 10 * 2**58
        status, kind, estimate, exact = self.output_of(FORMULA)
        self.assertEqual([status, kind], ["s SATISFIABLE", "c s type mc"])
        self.assertAlmostEqual(
            float(estimate.removeprefix("c s log10-estimate ")), math.log10(count)
        )
        self.assertEqual(exact, f"c s exact arb int {count}")
        self.assertEqual(self.result("partition", "f.cnf")["count"], count)
        self.assertEqual(self.result("solve", "f.cnf")["cost"], 0)

    def test_other_counts_are_in_floating_point(self):
        lines = self.output_of("p cnf 2000 1\n1 2 0\n")
        self.assertRegex(lines[3], r"^c s exact double prec-sci 8\.61098021\d+e\+601$")
        lines = self.output_of("p cnf 2 1\nc p weight 1 0.3 0\nc p weight -1 0.7 0\n1 2 0\n")
        self.assertEqual(lines[1], "c s type wmc")
        self.assertAlmostEqual(float(lines[3].removeprefix("c s exact double prec-sci ")), 1.3)

    def test_no_solution(self):
        lines = self.output_of("p cnf 1 2\n1 0\n-1 0\n")
        self.assertEqual(lines[::3], ["s UNSATISFIABLE", "c s exact arb int 0"])

    def test_the_other_format_is_kept_for_its_extension(self):
        self.assertEqual(self.output_of(FORMULA, "count.PR")[0], "PR")

    def test_an_estimate_shows_only_the_digits_that_its_error_allows(self):
        draw = random.Random(1)
        pairs = [(a, b) for a in range(30) for b in range(a)]
        scopes = "".join(f"2 {a} {b}\n" for a, b in pairs)
        for strength, samples, expected in (
            (1.05, 2000, r"log10 Z +\d+\.\d{2,5} \+- 0\.0\d+\n(.|\n)*each to about 0\."),
            (100, 32, r"little more than a guess(.|\n)*log10 Z +\d+(\.\d)? \+- (.|\n)*far off"),
        ):
            weights = [draw.choice([strength, 1 / strength]) for _ in pairs]
            tables = "".join(f"4 {weight} 1 1 {weight}\n" for weight in weights)
            self.write("m.uai", f"MARKOV\n30\n{'2 ' * 30}\n{len(pairs)}\n{scopes}{tables}")
            text = self.call("marginals", "m.uai", "--z", "2", "--samples", str(samples))[0]
            self.assertRegex(text, expected)
