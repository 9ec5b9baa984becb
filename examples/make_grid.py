#!/usr/bin/env python3
"""Write a random Ising spin glass on a square grid, as an xz-compressed UAI file.

With no options, this writes grid.uai.xz beside the script.
"""

import argparse
import lzma
import math
import random
from pathlib import Path


def spin_glass(side: int, seed: int) -> str:
    """Weak fields, and strong couplings of either sign, which no assignment satisfies all of."""
    rng = random.Random(seed)
    count = side * side
    scopes = [f"1 {v}" for v in range(count)]
    scopes += [f"2 {v} {v + 1}" for v in range(count) if (v + 1) % side]
    scopes += [f"2 {v} {v + side}" for v in range(count - side)]
    tables = []
    for index in range(len(scopes)):
        unary = index < count
        strength = (2 * rng.random() - 1) * (0.5 if unary else 3)
        up, down = f"{math.exp(strength):.3g}", f"{math.exp(-strength):.3g}"
        tables.append(f"2 {up} {down}" if unary else f"4 {up} {down} {down} {up}")
    header = ["MARKOV", str(count), " ".join(["2"] * count), str(len(scopes))]
    return "\n".join([*header, *scopes, "", *tables, ""])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=40)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--output", type=Path, default=Path(__file__).with_name("grid.uai.xz"))
    args = parser.parse_args()
    args.output.write_bytes(lzma.compress(spin_glass(args.side, args.seed).encode()))


if __name__ == "__main__":
    main()
