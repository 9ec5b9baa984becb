"""The command line of `costshift plot`."""

import argparse
import sys
from pathlib import Path

from .figures import Inputs, printable

ABOUT = """Draws figures from the results of `costshift bench` and from --trace files.
speedup: speed-up by threads. bounds: bound against time, one panel for each folder of traces.
closing: solution and bound closing in."""


def main(
    argv: list[str] | None = None,
    kind: type[Inputs] = Inputs,
    name: str = "costshift plot",
    about: str = ABOUT,
) -> int:
    parser = argparse.ArgumentParser(prog=name, description=about)
    parser.add_argument("files", nargs="+", type=Path, help="results and traces, in any order")
    parser.add_argument("--output", type=Path, default=Path("figures"), metavar="FOLDER")
    parser.add_argument("--format", choices=("png", "svg", "pdf"), default="png")
    args = parser.parse_args(argv)
    try:
        inputs = kind()
        for path in args.files:
            inputs.read(path)
        figures = inputs.draw()
        if not figures:
            raise ValueError("nothing to draw: no second thread count, bound or solution")
        args.output.mkdir(parents=True, exist_ok=True)
        for title, figure in figures.items():
            path = args.output / f"{title}.{args.format}"
            figure.savefig(path, dpi=130)
            print(path)
    except (OSError, ValueError) as error:
        print(f"{name}: {printable(str(error))}", file=sys.stderr)
        return 2
    return 0
