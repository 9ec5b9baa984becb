"""Runs each line of the manual's sh blocks, a page at a time, in a scratch folder.

Needs a whole build in build/, and the Python package's environment on the PATH.
"""

import gzip
import json
import math
import os
import platform
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = {page.name: page.read_text() for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
PATIENCE = 600  # only ends a test that hangs

# Commands that install or that run CI itself: their start, and the file and text that do the same.
ELSEWHERE = {
    "scripts/example.sh": (".ci/run", "scripts/example.sh"),
    "scripts/test.sh": (".ci/run", "scripts/test.sh"),
    "scripts/setup.sh": (".ci/run", "scripts/setup.sh"),
    "scripts/wheel.py": (".ci/run", "scripts/wheel.py"),
    ".ci/run": (".ci/run", "stages=("),
    "pip install auditwheel": (".ci/requirements.txt", "auditwheel"),
    "cmake -S . -B build -DCOSTSHIFT_BUILD_TESTS=OFF": ("pyproject.toml", "TESTS = false"),
    "cmake -S . -B build && cmake --build build --target costshift_mpi": (".ci/run", "-mpi"),
    "sudo cmake --install": (".ci/consumers.sh", "cmake --install"),
    "cpack ": (".ci/consumers.sh", "cpack --config"),
}

# What makes a long command short.
SHORTER = {
    r"^(costshift (solve|bound|marginals|partition) .*)": r"\1 --time-limit 0.3",
    r"(costshift-mpi solve examples.*)": r"\1 --time-limit 1",
    r"^(bench/ranks.py) \S+": r"\1 configs/diagnosis.json",
    r"^(bench/targets.py INSTANCES)$": r"\1 jglp fglp mbe-mm same-bits",
    r"^(bench/targets.py .*)": r"\1 --repeats 1",
    r"^(bench/sums.py .*)": r"\1 --only Promedus alarm --time-limit 1",
    r"^(\S*/kernel_benchmarks)$": r"\1 --benchmark_filter='mixed 36'",
    r"--target=AVX2": "--target=AVX2" if platform.machine() == "x86_64" else "",
    r"COSTSHIFT_MODELS=\d+": "COSTSHIFT_MODELS=20",
    r"cmake -S \.": f"cmake -S {ROOT}",
    r"(-DCOSTSHIFT_FUZZ=ON)": r"\1 -DCMAKE_BUILD_TYPE=None",
    r"-max_total_time=\d+": "-runs=1000",
}
# Their status is 1 when a figure misses its target, which says nothing on a model of two variables.
JUDGES = ("bench/targets.py", "bench/sums.py")
TINY = "MARKOV 2 2 2 1 2 0 1 4 1 2 3 4\n"  # its best entry is 4, and its sum 10


# What containers need of Open MPI.
os.environ.update(
    OMPI_ALLOW_RUN_AS_ROOT="1",
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
    OMPI_MCA_rmaps_base_oversubscribe="1",
    PATH=f"{os.environ['PATH']}:{ROOT / 'build'}",
)


def commands(page):
    blocks = re.findall(r"^```sh\n(.*?)```", PAGES[page], re.DOTALL | re.MULTILINE)
    lines = "".join(blocks).replace("\\\n", "").splitlines()
    return [command for line in lines if (command := re.sub(r"(^| +)#.*", "", line))]


def write_small_benchmarks(folder):
    sizes = {"rows": 6, "columns": 6, "people": 5, "loci": 2, "variables": 20}
    for path in folder.glob("bench*.json"):
        config = json.loads(path.read_text())
        for model in config.get("models", []):
            model.update({key: size for key, size in sizes.items() if key in model})
        path.write_text(json.dumps(config))


def write_instances(folder):
    """Stand-ins for the folders of models that the benchmarking page asks for."""
    best = math.log10(4)
    paper = "name jglp_z10_5s jglp_z10_3600s fglp_3600s mbe_mm_z20"
    for name, text in {
        "MODELS/pedigree.uai": TINY,
        "INSTANCES/pedigree.uai": TINY,
        "INSTANCES/reference.tsv": "name family\npedigree pedigree\n",
        "INSTANCES/paper-bounds.tsv": f"{paper}\npedigree 1 {best} {best} {best}\n",
        "SUMS/Promedus.uai": TINY,
        "SUMS/Promedus.uai.query": "1 0\n",
        "SUMS/pr.tsv": "name log10_z source pyagrum_s\nPromedus 1 elimination 1\n",
        "SUMS/mmap.tsv": f"name log10_value proven source\nPromedus {math.log10(7)} yes -\n",
    }.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text.replace(" ", "\t") if name.endswith(".tsv") else text)
    (folder / "formats").mkdir()
    network = (ROOT / "examples" / "espresso.bif").read_bytes()
    (folder / "formats" / "alarm.bif.gz").write_bytes(gzip.compress(network))


@pytest.fixture
def folder(tmp_path):
    for name in ("bench", "build", "examples"):
        (tmp_path / name).symlink_to(ROOT / name)
    for name in ("configs", "tests/fuzz/inputs"):
        shutil.copytree(ROOT / name, tmp_path / name)
    write_small_benchmarks(tmp_path / "configs")
    write_instances(tmp_path)
    return tmp_path


def run(command, folder):
    for pattern, replacement in SHORTER.items():
        command = re.sub(pattern, replacement, command)
    how = {"cwd": folder, "capture_output": True, "text": True, "timeout": PATIENCE}
    done = subprocess.run(["bash", "-o", "pipefail", "-c", command], **how)
    report = f"{command}\n{done.stdout}{done.stderr}"
    if command.startswith(JUDGES):
        assert done.returncode in (0, 1) and "Traceback" not in done.stderr, report
        assert re.search(r"^\| (pedigree|Promedus) \|.*\d\.\d", done.stdout, re.MULTILINE), report
    else:
        assert done.returncode == 0, report


@pytest.mark.parametrize("page", sorted(page for page in PAGES if commands(page)))
def test_commands_run(page, folder):
    for script in re.findall(r"^\$ (python .*)", PAGES[page], re.MULTILINE):
        run(script, folder)  # for the files that it leaves
    for command in commands(page):
        if start := next(filter(command.startswith, ELSEWHERE), None):
            file, text = ELSEWHERE[start]
            assert text in (ROOT / file).read_text(), command
        else:
            run(command, folder)


def test_the_slurm_script_requeues_itself_until_the_proof_is_done(folder):
    (script,) = re.findall(r"^```bash\n(.*?)```", PAGES["clusters.md"], re.DOTALL | re.MULTILINE)
    (folder / "model.uai").write_text(TINY)
    slurm = 'SLURM_JOB_ID=7; scontrol() { echo "$@" >>calls; }\n'
    for limit in ("0", "14100"):
        run(slurm + script.replace("14100", limit), folder)
    assert (folder / "calls").read_text() == "requeue 7\n"
    assert json.loads((folder / "result.json").read_text())["status"] == "optimal"

    # Slurm requeues only a job that outlasts the failure of its node.
    for status, waits in ((2, ""), (137, "waited\n")):
        failing = f"mpirun() {{ return {status}; }}; sleep() {{ echo waited; }}\n"
        done = subprocess.run(["bash", "-c", failing + script], cwd=folder, capture_output=True)
        assert (done.returncode, done.stdout.decode()) == (status, waits)


def test_excerpts_are_in_the_file_that_is_named_before_them():
    page = PAGES["architecture.md"]
    excerpts = re.findall(r"`([\w/]+\.(?:h|cpp))`[^`]*```c\+\+\n([^`]*)```", page)
    assert len(excerpts) == "".join(PAGES.values()).count("```c++")
    for name, excerpt in excerpts:
        assert " ".join(excerpt.split()) in " ".join((ROOT / name).read_text().split()), name


def test_no_block_is_in_a_language_that_nothing_runs():
    fences = re.findall(r"^```(.*)\n[\s\S]*?^```$", "".join(PAGES.values()), re.MULTILINE)
    known = {"sh", "bash", "console", "python", "cpp", "c++", "jsonc", "text", "mermaid"}
    assert set(fences) == known
