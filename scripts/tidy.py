#!/usr/bin/env python3
"""Runs clang-tidy on the C++ files of the project, in the batches of a COSTSHIFT_UNITY build tree.

Fails if a tracked source file belongs to no target, since it would go unchecked.
"""

import argparse
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FROZEN = ":!tests/compatibility"  # as it was released


def tracked_sources(paths: list[str]) -> set[Path]:
    listing = subprocess.check_output(
        ["git", "ls-files", "-z", *paths, FROZEN], cwd=ROOT, text=True
    )
    return {ROOT / name for name in listing.split("\0") if name.endswith(".cpp")}


def members(unit: Path) -> set[Path]:
    """The source files that a translation unit compiles."""
    if unit.parent.name != "Unity":
        return {unit.resolve()}
    return {Path(name).resolve() for name in re.findall(r'#include "(.*)"', unit.read_text())}


def choose_units(build: Path, sources: set[Path]) -> list[Path]:
    """Translation units that cover the sources, largest first so that the cores end together."""
    commands = json.loads((build / "compile_commands.json").read_text())
    units = {Path(command["file"]) for command in commands}
    covered = {unit: members(unit) & sources for unit in units}
    if missing := sources.difference(*covered.values()):
        sys.exit(f"no target in {build} compiles: {' '.join(map(str, sorted(missing)))}")
    sizes = {unit: sum(file.stat().st_size for file in files) for unit, files in covered.items()}
    return sorted((unit for unit in units if covered[unit]), key=sizes.__getitem__, reverse=True)


def check(build: Path, unit: Path) -> bool:
    left_out = "-bugprone-suspicious-include"
    if "costshift_python.dir" in unit.parts:  # nanobind defines such a macro on the command line
        left_out += ",-bugprone-macro-parentheses"
    run = subprocess.run(
        [
            "clang-tidy-22",  # unlike the default release, it skips system headers
            "--quiet",
            f"-p={build}",
            f"--config-file={ROOT / '.clang-tidy'}",
            # To clang-tidy, the members of a batch are headers.
            f"--header-filter=^{re.escape(str(ROOT))}/([^b]|bench/)",
            f"--checks={left_out}",
            "--extra-arg=-Wno-error",  # warnings are the business of the compiler that builds
            str(unit),
        ],
        capture_output=True,
        text=True,
    )
    if run.returncode != 0:
        print(run.stdout + run.stderr, flush=True)
    return run.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a configured build tree")
    parser.add_argument("paths", nargs="*", help="files or folders to check (default: all)")
    arguments = parser.parse_args()

    sources = tracked_sources(arguments.paths)
    units = choose_units(arguments.build, sources)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        failures = list(pool.map(partial(check, arguments.build), units)).count(False)
    print(f"clang-tidy: {len(sources)} files in {len(units)} batches, {failures} with findings")
    return 1 if failures or not units else 0


if __name__ == "__main__":
    sys.exit(main())
