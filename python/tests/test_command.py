"""The `costshift` command that the package installs."""

import json
import subprocess
import sysconfig
from pathlib import Path

import pytest

import costshift

RELEASED = Path(__file__).resolve().parents[2] / "tests" / "compatibility" / "0.1"


def command(*arguments, **how):
    program = Path(sysconfig.get_path("scripts"), "costshift")
    return subprocess.run([program, *arguments], capture_output=True, text=True, **how)


def test_the_program_gets_the_streams_and_gives_the_status():
    assert command("--version").stdout.startswith(f"costshift {costshift.__version__} ")
    solved = command("solve", "-", "--format", "uai", "--json", input="MARKOV 1 2 1 1 0 2 1 3")
    assert json.loads(solved.stdout)["assignment"] == [1]
    assert command("solve", "absent.uai").returncode == 2


def test_plot_draws_the_files_of_release_0_1(tmp_path):
    files = RELEASED / "bench.json", RELEASED / "solve.jsonl"
    done = command("plot", *files, "--format", "svg", cwd=tmp_path)
    assert done.stdout.split() == [
        f"figures/{name}.svg" for name in ("speedup", "bounds", "closing")
    ]
    assert "solve: proved in" in (tmp_path / "figures" / "closing.svg").read_text()
    assert "spins" in (tmp_path / "figures" / "speedup.svg").read_text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("MARKOV\n", "input:1: neither a result nor a trace event"),
        ('{"format": "other"}', "neither a trace nor a result"),
        ('{"format": "costshift-bench", "format_version": 2}', "newer format"),
        ('{"format": "costshift-bench", "format_version": 1, "summaries": [{}]}', "incomplete"),
        ('{"event": "phase", "seconds": 0}', "nothing to draw"),
    ],
)
def test_plot_names_what_is_wrong(text, cause, tmp_path):
    (tmp_path / "input").write_text(text)
    done = command("plot", "input", cwd=tmp_path)
    assert done.returncode == 2
    assert cause in done.stderr
