"""costshift-mpi under a real mpirun, on this host."""

import contextlib
import os
import signal
import time
from pathlib import Path

from program import EASY, HARD, MEDIUM, PATIENCE, ROOT, SLOW_PROOFS, ProgramTest, strict_json

MPIRUN = (os.environ.get("MPIRUN", "mpirun"), "--allow-run-as-root", "--oversubscribe")
# Open MPI 5 has no flag --quiet. These are its setting for that, and that of Open MPI 4.
os.environ.update(PRTE_MCA_prte_execute_quiet="1", OMPI_MCA_orte_execute_quiet="1")
PROGRAM = os.environ.get("COSTSHIFT_MPI", ROOT / "build" / "costshift-mpi")
STRESS = os.environ.get("MPI_STRESS", ROOT / "build" / "tests" / "cluster" / "mpi_stress")
UNBOUND = ("--bind-to", "none")
MEMORY = ("--mca", "btl", "self,vader")
TCP = ("--mca", "btl", "self,tcp", "--mca", "btl_tcp_if_include", "lo")


def ranks_of(mpirun):
    """Their process numbers, by rank."""
    ranks = {}
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if f"\nPPid:\t{mpirun.pid}\n" in (process / "status").read_text():
                rank = (process / "environ").read_bytes().split(b"OMPI_COMM_WORLD_RANK=")[1]
                ranks[int(rank.split(b"\0")[0])] = int(process.name)
    return ranks


class Mpi(ProgramTest):
    program = (*MPIRUN, *UNBOUND, *MEMORY, "-n", 3, PROGRAM)

    def start_hard(self, *flags):
        (self.folder / "o").unlink(missing_ok=True)
        args = [self.write("hard.uai", HARD), "--json", "--output", "o", "--memory-limit", "768M"]
        process = self.start("solve", *args, *flags)
        self.wait_until(lambda: (self.folder / "o").exists() or process.poll() is not None)
        return process

    def test_random_models_agree_with_exact_elimination(self):
        for ranks, transport in ((2, MEMORY), (3, TCP), (7, MEMORY)):
            self.program = (*MPIRUN, *UNBOUND, *transport, "-n", ranks, STRESS)
            self.assertIn(f"agree on {ranks} ranks", self.call()[0])

    def test_the_result_is_printed_once_and_only_the_first_rank_reads(self):
        result = self.result("solve", "-", "--format", "uai", stdin_text=EASY.uai())
        self.assert_optimal(result, EASY)
        self.assertEqual((result["ranks"], result["resumed"]), (3, False))

    def test_an_error_is_told_once(self):
        self.assert_refused(["solve", "missing.uai"], "missing.uai")

    def test_the_time_limit_ends_all_ranks(self):
        args = ["solve", self.write("m.uai", HARD), "--time-limit", 2, "--memory-limit", "768M"]
        result = self.result(*args)
        self.assertEqual((result["stop_reason"], result["ranks"]), ("time_limit", 3))

    def test_the_files_outlive_a_terminated_mpirun(self):
        # Open MPI 5 passes on nothing that the ranks print from then on.
        for number in (signal.SIGTERM, signal.SIGINT):
            (self.folder / "c").unlink(missing_ok=True)
            process = self.start_hard("--checkpoint", "c", "--checkpoint-every", 0.1)
            self.wait_until((self.folder / "c").exists)
            process.send_signal(number)
            if printed := process.communicate(timeout=PATIENCE)[0]:
                self.assertEqual(strict_json(printed)["stop_reason"], "interrupted")
            task, count, *values = (self.folder / "o").read_text().split()
            self.assertEqual((task, int(count)), ("MPE", len(values)))
            again = ["hard.uai", "--checkpoint", "c", "--time-limit", 1, "--memory-limit", "768M"]
            self.assertTrue(self.result("solve", *again)["resumed"])

    def test_sigusr1_to_mpirun_or_a_signal_to_any_rank_gives_one_whole_result(self):
        for rank, number in ((None, signal.SIGUSR1), (0, signal.SIGTERM), (2, signal.SIGTERM)):
            process = self.start_hard()
            os.kill(process.pid if rank is None else ranks_of(process)[rank], number)
            result = strict_json(process.communicate(timeout=PATIENCE)[0])
            self.assertEqual(result["stop_reason"], "interrupted")
            self.assertAlmostEqual(HARD.score(result["assignment"]), result["log10_value"])

    def test_the_job_resumes_after_a_rank_is_killed(self):
        model = self.write("m.uai", MEDIUM)
        optimum = self.result("solve", model)["log10_value"]
        for victim, flags in enumerate(SLOW_PROOFS):
            path = self.folder / f"c{victim}"
            args = ["solve", model, *flags, "--checkpoint", path, "--checkpoint-every", 0.01]
            process = self.start(*args)
            self.wait_until(path.exists)
            time.sleep(0.05)
            with contextlib.suppress(KeyError, ProcessLookupError):  # it may have finished
                os.kill(ranks_of(process)[victim], signal.SIGKILL)
            process.communicate(timeout=PATIENCE)
            result = self.result(*args)
            self.assertEqual((result["status"], result["resumed"]), ("optimal", True))
            self.assertAlmostEqual(result["log10_value"], optimum, delta=1e-6)

    def test_a_confined_rank_is_warned_of(self):
        if len(os.sched_getaffinity(0)) == 1:
            self.skipTest("one core confines nobody")
        self.program = (*MPIRUN, "-n", 1, "taskset", "-c", min(os.sched_getaffinity(0)), PROGRAM)
        self.assertIn("--bind-to none", self.call("solve", self.write("m.uai", EASY))[1])

    def test_other_questions_are_answered_by_the_first_rank(self):
        out, err = self.call("solve", self.write("m.uai", EASY), "--query", 0, "--json")
        self.assertEqual(strict_json(out)["status"], "optimal")
        self.assertIn("only the first rank", err)
