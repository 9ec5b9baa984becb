"""Large files and lists beside the model: they keep within the memory limit, or are refused."""

import gzip
import json
import sys
import unittest
from pathlib import Path

from program import EASY, PROGRAM, Model, ProgramTest, strict_json, table

MEBIBYTE = 1 << 20
# A child's peak includes that of its parent, so a small Python starts the program.
MEASURE = """import resource, subprocess, sys
status = subprocess.call(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
sys.exit(status)"""


def chain(count):
    return Model([2] * count, [((v, v + 1), [3, 1, 2, 4 + v % 3]) for v in range(count - 1)])


@unittest.skipIf(b"__asan_init" in Path(PROGRAM).read_bytes(), "a sanitizer takes memory too")
class Memory(ProgramTest):
    program = (sys.executable, "-S", "-c", MEASURE, PROGRAM)

    def within(self, mebibytes, *args, status=0):
        limit = [] if args[0] == "bench" else ["--memory-limit", f"{mebibytes}MiB"]
        out, err = self.call(*args, *limit, "--quiet", status=status)
        *messages, peak = err.splitlines()
        self.assertLess(int(peak) * 1024, mebibytes * MEBIBYTE, args)
        return out, "\n".join(messages)

    def test_oversized_files_are_refused(self):
        model = self.write("m.uai", EASY)
        self.write("large.gz", gzip.compress(b" " * MEBIBYTE) * 2000)
        with open(self.folder / "large", "wb") as sparse:
            sparse.truncate(2000 * MEBIBYTE)
        for name in ("large.gz", "large", "/dev/zero"):
            for flag in ("--evidence", "--order", "--query-file", "--cases", "--config"):
                err = self.within(48, "solve", model, flag, name, status=3)[1]
                self.assertIn(f"{name}: reading needs", err)
            self.assertIn(name, self.within(96, "bench", "--config", name, status=3)[1])

    def test_short_texts_that_would_grow_are_refused(self):
        model, count = self.write("m.uai", EASY), 3_000_000
        for flag, text in (
            ("--evidence", f"{count + 1}" + " 0" * (count + 1)),
            ("--cases", "0\n" + "1\n" * count),
            ("--cases", "0" + "," * count),
            ("--cases", "0,id\n" + "1,a\n" * count),
            ("--config", '{"order": [' + "0," * (count // 4) + "0]}"),
        ):
            err = self.within(48, "solve", model, flag, self.write("f", text), status=3)[1]
            self.assertIn("f: reading needs", err)
            if flag != "--config":  # which may itself set the limit
                self.assertRegex(err, r"stopped there.*the limit is 48(\.0)? ?MiB")

    def test_what_a_file_holds_is_taken_from_the_solver(self):
        args = ["solve", self.write("m.uai", Model([400_000], [((0,), [1] * 400_000)]))]
        self.within(80, *args, "--cases", self.write("c.csv", "0\n1\n"))
        cases = self.write("c.csv", "0,id\n" + f"1,{'a' * 200}\n" * 80_000)
        err = self.within(80, *args, "--cases", cases, status=3)[1]
        self.assertRegex(err, r"take \d\d(\.\d)? MiB of the 80(\.0)? MiB given")

    def test_a_header_too_wide_for_the_limit_is_refused(self):
        model = self.write("m.uai", Model([3_000_000, 2], [((1,), [1, 2])]))
        self.within(64, "marginals", model, "--cases", self.write("c.csv", "1\n0\n"), status=3)

    def test_many_samples(self):
        model, count = chain(10), 20_000
        samples = [{i % 10: i % 2, (i + 3) % 10: i // 10 % 2} for i in range(count)]
        lines = ["2 " + " ".join(f"{v} {x}" for v, x in sample.items()) for sample in samples]
        self.write("m.uai.evid", "\n".join([str(count), *lines]))
        out = self.within(30, "solve", self.write("m.uai", model), "--json", "--output", "o")[0]
        results = strict_json(out)["samples"]
        self.assertEqual([result["status"] for result in results], ["optimal"] * count)
        for i in range(0, count, 997):
            self.assert_optimal(results[i], model, samples[i])
        saved = [list(map(int, line.split()[1:])) for line in self.read("o").splitlines()[2:]]
        self.assertEqual(saved, [result["assignment"] for result in results])
        self.assertIn("Sample 20000 of 20000\nExact", self.within(30, "marginals", "m.uai")[0])

    def test_cases_share_a_long_list_of_observations(self):
        model = self.write("m.uai", chain(2000))
        observe = [f"--observe={v}=1" for v in range(1, 2000)]
        cases = self.write("c.csv", "0\n" + "0\n1\n" * 500)
        rows = table(self.within(48, "partition", model, "--cases", cases, *observe)[0])
        for first in (0, 1):
            self.assertAlmostEqual(
                float(rows[998 + first]["log10_z"]), chain(2000).score([first] + [1] * 1999)
            )

    def test_a_long_list_of_named_solutions(self):
        variables = {f"a_rather_long_name_{v}": ["the_first_state", "another"] for v in range(40)}
        functions = {f"f{v}": {"scope": [v], "costs": [0, v + 1]} for v in range(40)}
        problem = {"name": "test", "mustbe": "<100000"}
        text = json.dumps({"problem": problem, "variables": variables, "functions": functions})
        args = ["solve", self.write("m.cfn", text), "--solutions", 30_000, "--threads", 2]
        solutions = strict_json(self.within(100, *args, "--json")[0])["solutions"]
        self.assertEqual(len(solutions), 30_000)
        for solution in solutions[::1000]:
            names = [
                states[x]
                for states, x in zip(variables.values(), solution["assignment"], strict=True)
            ]
            self.assertEqual(list(solution["named_assignment"].values()), names)


class Lists(ProgramTest):
    def test_long_lists_of_settings(self):
        count = 5000
        model = self.write("m.uai", chain(count))
        values = [v % 3 % 2 for v in range(count)]
        config = self.write("c.json", json.dumps({"observe": dict(enumerate(values))}))
        flags = [word for v, x in enumerate(values) for word in ("--observe", f"{v}={x}")]
        for more in (["--config", config], flags):
            self.assertEqual(self.result("solve", model, *more)["assignment"], values)

    def test_repeated_flags_keep_their_order_and_their_checks(self):
        model = self.write("m.uai", EASY)
        self.call("solve", model, "--query", 5, "--output", "--query", "--query=2", "--query", 7)
        self.assertEqual(self.read("--query").split()[2::2], ["5", "2", "7"])
        self.assert_refused(["bound", model, "--query", 1, "--query", 2], "no option --query")
        self.assert_refused(["solve", model, "--observe", "7", "--observe", "1=1"], '"7"')
        self.assert_refused(["solve", model, "--observe", "1=1", "--observe"], "--observe")

    def test_an_observation_must_agree_with_every_sample(self):
        model = self.write("m.uai", EASY)
        args = ["solve", model, "--evidence", self.write("e", "2\n2 0 0 1 0\n1 0 1")]
        self.assert_refused([*args, "--observe", "0=0"], "--observe 0=0", "sample 2")
        second = self.result(*args, "--observe", "4=1")["samples"][1]
        self.assert_optimal(second, EASY, {0: 1, 4: 1})

    def test_results_of_many_samples_outlive_a_full_standard_output(self):
        model = self.write("m.uai", EASY)
        args = ["solve", model, "--quiet", "--evidence", self.write("e", "3000" + " 1 0 1" * 3000)]
        with open("/dev/full", "w") as full:
            err = self.call(*args, stdout=full, status=1)[1]
        self.assertEqual(len(strict_json(err.splitlines()[-1])["samples"]), 3000)
