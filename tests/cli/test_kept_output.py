"""A run does not erase a file that is worth more than what it has found."""

import os
import shutil
import subprocess

from program import EASY, HARD, ProgramTest, table

STOPPED = ("--time-limit", 0)


class KeptOutput(ProgramTest):
    def setUp(self):
        super().setUp()
        self.model = self.write("m.uai", EASY)

    def test_a_run_without_a_result_keeps_every_file(self):
        cases = self.write("c.csv", "0\n1\n0\n")
        samples = self.write("e", "2\n2 0 0 1 0\n1 0 1")
        files = ["--trace", "t", "--write-order", "w"]
        for command, *more in (
            ["solve", *files],
            ["solve", "--checkpoint", "c"],
            ["solve", "--query", 0],
            ["solve", "--evidence", samples],
            ["solve", "--cases", cases],
            ["bound"],
            ["marginals"],
            ["partition"],
        ):
            args = [command, self.model, "--output", "o", *more]
            self.call(*args)
            before = {name: self.read(name) for name in "otw"}
            self.assertIn("o is left as it was", self.call(*args, *STOPPED)[1])
            self.assertEqual({name: self.read(name) for name in "otw"}, before, args)

    def test_a_new_file_says_that_there_is_no_result(self):
        for _ in range(2):
            err = self.call("solve", self.model, "--output", "o", *STOPPED)[1]
            self.assertEqual(self.read("o"), "MPE\n0\n")
            self.assertNotIn("left as it was", err)

    def test_a_refused_run_keeps_the_trace(self):
        self.write("t", "earlier")
        args = ["solve", self.model, "--trace", "t", "--checkpoint", self.write("c", "notes\n")]
        self.assert_refused(args, "not a checkpoint")
        self.assertEqual(self.read("t"), "earlier")

    def test_cases_replace_the_file_once_one_is_answered(self):
        args = ["solve", self.model, "--output", self.write("o", "earlier"), "--cases"]
        self.call(*args, self.write("c.csv", "0\n7\n"), status=2)
        self.assertEqual(self.read("o"), "earlier")
        self.call(*args, self.write("c.csv", "0\n7\n1\n"), status=2)
        self.assertEqual([row["status"] for row in table(self.read("o"))], ["error", "optimal"])

    def test_results_for_fewer_samples_do_not_replace_a_whole_file(self):
        count = 200
        earlier = f"PR\n{count}\n" + "1.5\n" * count
        samples = self.write("e", str(count) + " 1 0 1" * count)
        args = ["partition", "--evidence", samples, "--output", self.write("o", earlier)]
        self.call(*args, self.write("hard.uai", HARD), "--time-limit", 0.5)
        self.assertEqual(self.read("o"), earlier)
        sums = [result["log10_z"] for result in self.result(*args, self.model)["samples"]]
        self.assertEqual(list(map(float, self.read("o").split()[2:])), sums)

    def test_a_resumed_run_keeps_an_output_that_is_ahead_of_its_checkpoint(self):
        args = ["solve", self.write("hard.uai", HARD), "--threads", 1, "--memory-limit", "256M"]
        best = self.result(*args, "--node-limit", 10_000, "--output", "o")
        weak = [*args, "--heuristic", "mbe", "--z", 1, "--no-local-search", "--node-limit", 500]
        weak += ["--checkpoint", "c"]
        self.assertLess(self.result(*weak)["log10_value"], best["log10_value"])
        self.assertIn("o has a better assignment", self.call(*weak, "--output", "o")[1])
        self.assertEqual(self.saved_assignment("o"), best["assignment"])
        # Under other evidence, that assignment is no answer.
        (self.folder / "c").unlink()
        other = self.result(*weak, "--output", "o", "--observe", f"0={1 - best['assignment'][0]}")
        self.assertEqual(self.saved_assignment("o"), other["assignment"])

    def test_a_mounted_file_is_written_in_place(self):
        private = ["unshare", "--mount", "--map-root-user", "sh", "-c"]
        mount = "mount --bind inner inner && mount -o remount,ro,bind inner"
        mount += " && mount --bind outer inner/o"
        self.write("inner/o", "")
        self.write("outer", "something much longer than an assignment of nine variables")
        trial = [*private, mount]
        if not shutil.which("unshare") or subprocess.call(trial, cwd=self.folder) != 0:
            self.skipTest("this user may not mount files")
        self.program = (*private, mount + ' && exec "$0" "$@"', *self.program)
        result = self.result("solve", self.model, "--output", "inner/o")
        self.assertEqual(self.saved_assignment("outer"), result["assignment"])
        self.assertEqual(os.listdir(self.folder / "inner"), ["o"])
