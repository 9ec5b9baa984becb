"""Hands the command line to the compiled program, unless the command is `plot`."""

import os
import sys


def main() -> int:
    if sys.argv[1:2] != ["plot"]:
        os.execv(os.path.join(os.path.dirname(__file__), "costshift"), ["costshift", *sys.argv[1:]])
    try:
        from . import plot
    except ModuleNotFoundError as error:
        if error.name != "matplotlib":
            raise
        print("costshift: plot needs matplotlib: pip install matplotlib", file=sys.stderr)
        return 2
    return plot.main(sys.argv[2:])
