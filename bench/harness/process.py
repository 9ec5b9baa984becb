"""Runs one child process under a deadline, and measures its wall time and peak memory."""

import os
import resource
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass
class Outcome:
    returncode: int
    stdout: str
    stderr: str
    seconds: float
    peak_bytes: int  # Linux starts a child's count at the peak of its parent
    cpu_seconds: float = 0

    def failure(self) -> str:
        """Why the process failed, in one line."""
        if self.returncode < 0:
            return f"ended by {signal.Signals(-self.returncode).name} after {self.seconds:.1f} s"
        last_line = self.stderr.strip().rpartition("\n")[2]
        return f"exit status {self.returncode}: {last_line}"


def own_peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def run(
    command: Sequence[str], signals: Sequence[tuple[float, int]], *, await_line: bool = False
) -> Outcome:
    """Runs `command`, sending each (seconds, signal) in turn while it lasts.

    With `await_line`, the clock starts at the child's first line of output.
    """
    finished = threading.Event()

    def send_signals(pid: int, start: float) -> None:
        for seconds, number in signals:
            if finished.wait(start + seconds - time.perf_counter()):
                return
            os.kill(pid, number)

    with tempfile.TemporaryFile() as stderr:
        start = time.perf_counter()
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=stderr
        ) as child:
            assert child.stdout is not None
            if await_line:
                child.stdout.readline()
                start = time.perf_counter()
            watchdog = threading.Thread(target=send_signals, args=(child.pid, start))
            watchdog.start()
            try:
                stdout = child.stdout.read()
                # The child stays unreaped until the watchdog is gone, so its id cannot be reused.
                os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOWAIT)
                seconds = time.perf_counter() - start
            except BaseException:
                os.kill(child.pid, signal.SIGKILL)
                raise
            finally:
                finished.set()
                watchdog.join()
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
        stderr.seek(0)
        return Outcome(
            child.returncode,
            stdout.decode(errors="replace"),
            stderr.read().decode(errors="replace"),
            seconds,
            usage.ru_maxrss * 1024,
            usage.ru_utime + usage.ru_stime,
        )
