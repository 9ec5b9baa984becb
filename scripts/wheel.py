#!/usr/bin/env python3
"""Builds a wheel that carries its libraries and their licences, and so needs none from the system.

Runs on Debian, with the Python packages auditwheel, patchelf and wheel. Other arguments go to pip.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RUNTIMES = re.compile(r"lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+)\.so")
# Static libraries and headers, of which ldd knows nothing.
COMPILED_IN = (
    "libcadical-dev",
    "libcereal-dev",
    "libcli11-dev",
    "libfast-float-dev",
    "libxxhash-dev",
    "nlohmann-json3-dev",
)
OWN_ZLIB = "libz-costshift.so.1"


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def run_module(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", *arguments], check=True)


def unpack(folder: Path) -> Path:
    """Unpacks the one wheel in `folder`."""
    (wheel,) = folder.glob("*.whl")
    run_module("wheel", "unpack", "--dest", folder / "unpacked", wheel)
    (tree,) = (folder / "unpacked").iterdir()
    return tree


def binaries(tree: Path) -> list[Path]:
    files = [path for path in tree.rglob("*") if path.is_file()]
    return [path for path in files if path.read_bytes().startswith(b"\x7fELF")]


def system_libraries(tree: Path) -> dict[str, Path]:
    """What the binaries load, by name, beyond the C and C++ runtimes."""
    listing = "".join(run("ldd", binary) for binary in binaries(tree))
    found = re.findall(r"(\S+) => (/\S+)", listing)
    return {name: Path(path).resolve() for name, path in found if not RUNTIMES.match(name)}


def add_zlib(tree: Path, zlib: Path) -> None:
    """auditwheel leaves this one library to the system."""
    copy = shutil.copy(zlib, tree / "costshift.libs" / OWN_ZLIB)
    run("patchelf", "--set-soname", OWN_ZLIB, copy)
    for binary in binaries(tree):
        run("patchelf", "--replace-needed", "libz.so.1", OWN_ZLIB, binary)


def package_of(library: Path) -> str:
    # By the last folder and the name, since dpkg may know /usr/lib as /lib.
    return run("dpkg-query", "--search", f"*/{library.parent.name}/{library.name}").split(":")[0]


def add_licences(tree: Path, libraries: list[Path]) -> None:
    (metadata,) = tree.glob("*.dist-info")
    folder = metadata / "licenses" / "bundled"
    folder.mkdir()
    for package in (*map(package_of, libraries), *COMPILED_IN):
        notice = Path("/usr/share/doc", package, "copyright").read_bytes()
        (folder / f"{package}.txt").write_bytes(notice)
        # Debian's notices refer to the common licences instead of quoting them.
        for name in re.findall(rb"/usr/share/common-licenses/([\w.-]*\w)", notice):
            text = Path("/usr/share/common-licenses", name.decode())
            if text.exists():
                shutil.copy(text, folder)


def build(output: Path, pip_arguments: list[str], work: Path) -> None:
    plain, repaired = work / "plain", work / "repaired"
    run_module("pip", "wheel", "--no-deps", "--wheel-dir", plain, *pip_arguments, ROOT)
    libraries = system_libraries(unpack(plain))
    run_module("auditwheel", "repair", "--wheel-dir", repaired, *plain.glob("*.whl"))
    tree = unpack(repaired)
    add_zlib(tree, libraries["libz.so.1"])
    add_licences(tree, list(libraries.values()))
    output.mkdir(parents=True, exist_ok=True)
    run_module("wheel", "pack", "--dest-dir", output, tree)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--output", type=Path, default=ROOT / "dist", metavar="FOLDER")
    arguments, pip_arguments = parser.parse_known_args()
    # patchelf is beside this Python, whose environment need not be active.
    os.environ["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    try:
        for tool in ("auditwheel", "patchelf", "wheel", "dpkg-query"):
            if not shutil.which(tool):
                raise FileNotFoundError(f"{tool} is missing; see --help")
        with tempfile.TemporaryDirectory() as work:
            build(arguments.output, pip_arguments, Path(work))
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"wheel.py: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
