"""A run goes on from its checkpoint, however it ended; any other file is refused and kept."""

import os
import random
import resource
import shutil
import time

from program import EASY, HARD, MEDIUM, PATIENCE, ROOT, SLOW_PROOFS, ProgramTest, strict_json

STORED = ROOT / "tests" / "compatibility" / "0.2"


class Checkpoints(ProgramTest):
    def test_a_stopped_run_resumes_with_its_incumbent_and_bound(self):
        args = ["solve", self.write("m.uai", HARD), "--checkpoint", "c", "--memory-limit", "256M"]
        process = self.start(*args, "--json", "--output", "o")
        self.wait_until(lambda: (self.folder / "o").exists())
        process.terminate()
        first = strict_json(process.communicate(timeout=PATIENCE)[0])
        second = self.result(*args, "--time-limit", 0.5, "--threads", 1)
        self.assertEqual((first["resumed"], second["resumed"]), (False, True))
        self.assertGreaterEqual(second["log10_value"], first["log10_value"])
        self.assertLessEqual(second["log10_upper_bound"], first["log10_upper_bound"])

    def test_a_killed_run_resumes_to_the_optimum(self):
        model = self.write("m.uai", MEDIUM)
        optimum = self.result("solve", model)["log10_value"]
        rng = random.Random(1)
        for index, flags in enumerate(SLOW_PROOFS):
            path = self.folder / f"c{index}"
            args = ["solve", model, *flags, "--checkpoint", path, "--checkpoint-every", 0.01]
            for threads in (1, 2, 1):
                process = self.start(*args, "--threads", threads)
                self.wait_until(path.exists)
                time.sleep(rng.uniform(0.03, 0.1))
                process.kill()
                process.wait(PATIENCE)
            result = self.result(*args)
            self.assertEqual((result["status"], result["resumed"]), ("optimal", True))
            self.assertAlmostEqual(result["log10_value"], optimum, delta=1e-6)

    def test_a_finished_run_answers_at_once(self):
        args = ["solve", self.write("m.uai", EASY), "--checkpoint", "c"]
        self.result(*args)
        result = self.result(*args)
        self.assert_optimal(result, EASY)
        self.assertEqual((result["resumed"], result["nodes"]), (True, 0))

    def test_other_files_are_refused_and_left_as_they_are(self):
        model = self.write("m.uai", EASY)
        self.result("solve", model, "--checkpoint", "c")
        whole = (self.folder / "c").read_bytes()
        flipped = whole[:50] + bytes([whole[50] ^ 1]) + whole[51:]
        for content, more, cause in (
            (b"", [], "truncated"),
            (whole[:10], [], "truncated"),
            (whole[:-1], [], "truncated or damaged"),
            (flipped, [], "truncated or damaged"),
            (b"notes\n", [], "not a checkpoint"),
            (whole.replace(b"version 2", b"version 3"), [], "not version 1 to 2"),
            (whole, ["--observe", "0=1"], "other evidence"),
            (whole, ["--likelihood", "0=1,2"], "another model"),
        ):
            self.write("kept", content)
            self.assert_refused(["solve", model, "--checkpoint", "kept", *more], "kept: ", cause)
            self.assertEqual((self.folder / "kept").read_bytes(), content)

    def test_what_cannot_be_resumed_is_refused(self):
        args = ["solve", self.write("m.uai", EASY), "--checkpoint"]
        self.write("two.evid", "2\n2 0 0 1 0\n1 0 1")
        self.write("cases.csv", "0\n1\n")
        self.assert_refused([*args, "m.uai"], "--checkpoint", "the model")
        self.assert_refused([*args, "missing/c"], "--checkpoint")
        self.assert_refused([*args, "c", "--query", 0], "marginal MAP")
        self.assert_refused([*args, "c", "--evidence", "two.evid"], "several samples")
        self.assert_refused([*args, "c", "--cases", "cases.csv"], "one question")

    def test_a_failed_save_keeps_the_result(self):
        def forbid_growth():
            resource.setrlimit(resource.RLIMIT_FSIZE, (8, 8))

        args = ["solve", self.write("m.uai", EASY), "--checkpoint", "c", "--json"]
        out, err = self.call(*args, status=1, preexec_fn=forbid_growth)
        self.assertIn("File too large", err)
        self.assert_optimal(strict_json(out), EASY)
        self.assertEqual(os.listdir(self.folder), ["m.uai"])

    def test_checkpoints_of_version_1_resume(self):
        model = STORED / "clique.uai"
        optimum = self.result("solve", model)["log10_value"]
        for name, flags in (("and-or", ["--heuristic", "mbe", "--z", 3]), ("auto", ["--z", 3])):
            shutil.copy(STORED / f"{name}.checkpoint", self.folder / "c")
            result = self.result("solve", model, *flags, "--checkpoint", "c")
            self.assertEqual((result["status"], result["resumed"]), ("optimal", True))
            self.assertAlmostEqual(result["log10_value"], optimum, delta=1e-6)

    def test_those_of_models_that_are_now_rescaled_keep_their_progress(self):
        flags = ["--heuristic", "mbe", "--z", 2, "--threads", 1]
        for model in (STORED / "penalties.lg", STORED / "multiples.wcsp"):
            fresh = self.result("solve", model, *flags)
            shutil.copy(model.with_suffix(".checkpoint"), self.folder / "c")
            self.result("solve", model, *flags, "--checkpoint", "c", "--node-limit", 100)
            result = self.result("solve", model, *flags, "--checkpoint", "c")
            self.assertEqual((result["status"], result["resumed"]), ("optimal", True))
            self.assertEqual(result["assignment"], fresh["assignment"])
            self.assertLess(result["nodes"], 0.8 * fresh["nodes"])

    def test_one_that_ended_without_precision_is_solved_again(self):
        shutil.copy(STORED / "unavoidable.checkpoint", self.folder / "c")
        result = self.result("solve", STORED / "unavoidable.lg", "--checkpoint", "c")
        self.assertEqual((result["status"], result["resumed"]), ("optimal", True))
        self.assertEqual(result["assignment"], [0, 1, 1])
