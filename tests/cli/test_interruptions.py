"""No result is lost to a signal, a limit, a full disk or a closed pipe."""

import json
import os
import random
import resource
import signal
import subprocess
from functools import partial
from pathlib import Path

from program import EASY, HARD, PATIENCE, PROGRAM, ProgramTest, strict_json

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1, signal.SIGXCPU)


def grid(count, width, table_of):
    """A UAI grid of Booleans, with a table for each pair of neighbours."""
    pairs = [(cell - width, cell) for cell in range(width, count)]
    pairs += [(cell - 1, cell) for cell in range(count) if cell % width]
    lines = ["MARKOV", str(count), "2 " * count, str(len(pairs))]
    lines += [f"2 {a} {b}" for a, b in pairs]
    return "\n".join([*lines, *map(table_of, range(len(pairs)))])


class Interruptions(ProgramTest):
    def start_hard(self, *args, ignored=()):
        def set_signals():
            for number in STOP_SIGNALS:
                signal.signal(number, signal.SIG_IGN if number in ignored else signal.SIG_DFL)

        (self.folder / "o").unlink(missing_ok=True)
        model = self.write("hard.uai", HARD)
        args = ["solve", model, "--json", "--output", "o", "--memory-limit", "256M", *args]
        process = self.start(*args, preexec_fn=set_signals)
        self.wait_until(lambda: (self.folder / "o").exists() or process.poll() is not None)
        return process

    def result_of(self, process):
        self.assertEqual(process.wait(PATIENCE), 0)
        return strict_json(process.stdout.read())

    def test_a_signal_gives_the_best_result(self):
        for number in STOP_SIGNALS:
            process = self.start_hard()
            process.send_signal(number)
            result = self.result_of(process)
            self.assertEqual((result["status"], result["stop_reason"]), ("feasible", "interrupted"))
            self.assertAlmostEqual(HARD.score(result["assignment"]), result["log10_value"])
            self.assertEqual(self.saved_assignment("o"), result["assignment"])

    def test_signals_that_the_parent_ignores_stay_ignored(self):
        ignored = (signal.SIGINT, signal.SIGHUP)
        process = self.start_hard("--time-limit", 2, ignored=ignored)
        for number in ignored:
            process.send_signal(number)
        self.assertEqual(self.result_of(process)["stop_reason"], "time_limit")

    def test_a_small_address_space_gets_fewer_threads(self):
        if b"__asan_init" in Path(PROGRAM).read_bytes():
            self.skipTest("AddressSanitizer reserves terabytes")
        model = self.write("hard.uai", HARD)
        args = ["solve", model, "--json", "--threads", 64, "--time-limit", 1]
        for mebibytes, more in ((150, []), (700, ["--memory-limit", "4G"])):
            limit = partial(resource.setrlimit, resource.RLIMIT_AS, (mebibytes << 20,) * 2)
            out, err = self.call(*args, *more, preexec_fn=limit)
            self.assertIn("ulimit -v", err)
            self.assertEqual(strict_json(out)["stop_reason"], "time_limit")
            self.assertEqual(strict_json(out)["threads"], 1 if mebibytes == 150 else 3)

    def test_many_threads_eliminate_a_strip_within_the_memory_limit(self):
        if b"__asan_init" in Path(PROGRAM).read_bytes():
            self.skipTest("AddressSanitizer keeps what is freed")
        text = grid(60_000, 10, lambda index: f"4 {1 + index} 9 9 {1 + index % 17}")
        model = self.write("strip.uai", text)
        result = self.result("solve", model, "--threads", 64, "--memory-limit", "150MiB")
        self.assertEqual(result["status"], "optimal")
        self.assertNotIn("fglp", [row["name"] for row in result["statistics"]["subsolvers"]])
        self.assertLess(result["statistics"]["peak_resident_bytes"], 150 << 20)

    def test_many_threads_keep_no_freed_memory_beyond_the_limit(self):
        if b"__asan_init" in Path(PROGRAM).read_bytes():
            self.skipTest("AddressSanitizer keeps what is freed")
        draw, shapes = random.Random(1), ("4 {0} 1 1 {0}", "4 1 {0} {0} 1")
        text = grid(80 * 80, 80, lambda _: draw.choice(shapes).format(draw.randint(2, 999)))
        model = self.write("grid.uai", text)
        limits = "--memory-limit", "80MiB", "--node-limit", 300_000
        result = self.result("solve", model, "--threads", 8, *limits)
        self.assertEqual(result["stop_reason"], "node_limit")
        self.assertLess(result["statistics"]["peak_resident_bytes"], 80 << 20)

    def test_the_peak_of_memory_is_not_the_parents(self):
        ballast = b"x" * (400 << 20)
        # With a function to call first, Python forks rather than share its memory until exec.
        result = self.result("solve", self.write("m.uai", EASY), preexec_fn=os.getpid)
        self.assertLess(result["statistics"]["peak_resident_bytes"], len(ballast) / 2)

    def test_an_interrupted_benchmark_keeps_its_finished_runs(self):
        models = [{"file": self.write("easy.uai", EASY)}, {"file": self.write("hard.uai", HARD)}]
        workload = {"kind": "solve", "threads": [1], "repeats": 1}
        plan = {"models": models, "workloads": [workload], "options": {"memory_limit": "256M"}}
        process = self.start("bench", "--config", self.write("b.json", json.dumps(plan)), "--json")
        self.wait_until(lambda: (self.folder / "b-results.json").exists() or process.poll())
        process.terminate()
        results = self.result_of(process)
        self.assertEqual(results, strict_json(self.read("b-results.json")))
        self.assertFalse(results["complete"])
        self.assertEqual([run["model"] for run in results["runs"]], ["easy.uai"])

    def test_a_whole_solution_outlives_sigkill(self):
        process = self.start_hard()
        scores = [HARD.score(self.saved_assignment("o")) for _ in range(20)]
        process.kill()
        self.assertEqual(process.wait(PATIENCE), -signal.SIGKILL)
        scores.append(HARD.score(self.saved_assignment("o")))
        self.assertEqual(scores, sorted(scores))

    def test_the_time_limit_ends_every_sample(self):
        model = self.write("hard.uai", HARD)
        self.write("hard.uai.evid", "2\n2 0 0 1 0\n1 0 1")
        result = self.result("solve", model, "--time-limit", 2, "--memory-limit", "256M")
        self.assertEqual([one["stop_reason"] for one in result["samples"]], ["time_limit"] * 2)

    def test_the_time_limit_ends_a_read_from_a_silent_pipe(self):
        args = ["solve", "-", "--format", "uai", "--json", "--time-limit", 0.1]
        result = self.result_of(self.start(*args, stdin=subprocess.PIPE))
        self.assertEqual((result["status"], result["stop_reason"]), ("unknown", "time_limit"))

    def test_a_signal_ends_a_read_from_a_silent_pipe(self):
        os.mkfifo(self.folder / "pipe")
        model = self.write("m.uai", EASY)
        for args in (["pipe", "--format", "uai"], [model, "--evidence", "pipe"]):
            process = self.start("solve", *args, "--json")
            with open(self.folder / "pipe", "w"):  # opens once the program is reading
                process.terminate()
                result = self.result_of(process)
            self.assertEqual((result["status"], result["stop_reason"]), ("unknown", "interrupted"))

    def test_a_full_disk_under_a_file_leaves_the_result_on_standard_output(self):
        model = self.write("m.uai", EASY)
        for flag in ("--output", "--trace", "--write-order"):
            out, err = self.call("solve", model, "--json", flag, "/dev/full", status=1)
            self.assertEqual(err.count("No space left"), 1, err)
            self.assert_optimal(strict_json(out), EASY)

    def test_a_failed_write_leaves_the_old_file_whole(self):
        def forbid_growth():
            resource.setrlimit(resource.RLIMIT_FSIZE, (8, 8))

        self.write("o", "earlier")
        args = ["solve", self.write("m.uai", EASY), "--output", "o"]
        err = self.call(*args, status=1, preexec_fn=forbid_growth)[1]
        self.assertIn("File too large", err)
        self.assert_optimal(strict_json(err.splitlines()[-1]), EASY)
        self.assertEqual(self.read("o"), "earlier")
        self.assertEqual(sorted(os.listdir(self.folder)), ["m.uai", "o"])

    def test_a_full_or_closed_standard_output_moves_the_result_to_standard_error(self):
        model = self.write("m.uai", EASY)
        reader, writer = os.pipe()
        os.close(reader)
        with open("/dev/full", "w") as full, open(writer, "w") as closed:
            for stdout, cause in ((full, "No space left"), (closed, "Broken pipe")):
                err = self.call("solve", model, stdout=stdout, status=1)[1]
                self.assertIn(f"standard output: cannot write: {cause}", err)
                self.assert_optimal(strict_json(err.splitlines()[-1]), EASY)
                self.assertIn(cause, self.call("info", model, stdout=stdout, status=1)[1])

    def test_a_full_standard_error_does_no_harm(self):
        with open("/dev/full", "w") as full:
            self.assert_optimal(self.result("solve", self.write("m.uai", EASY), stderr=full), EASY)
