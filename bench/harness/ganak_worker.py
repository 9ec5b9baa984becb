"""Times Ganak on a UAI model of zeros and ones over Booleans, in a process of its own.

ganak_worker.py MODEL.uai
"""

import json
import math
import sys
import time
from pathlib import Path

import pyganak

sys.path[0] = str(Path(__file__).resolve().parent.parent)

from harness.uai import read_words  # noqa: E402


def main() -> None:
    words = iter(read_words(Path(sys.argv[1]))[1:])
    sizes = [int(next(words)) for _ in range(int(next(words)))]
    scopes = [[int(next(words)) for _ in range(int(next(words)))] for _ in range(int(next(words)))]
    tables = [[float(next(words)) for _ in range(int(next(words)))] for _ in scopes]
    if set(sizes) != {2} or any(set(table) - {0, 1} for table in tables):
        sys.exit("not a formula")
    counter = pyganak.Counter()
    counter.new_vars(len(sizes))
    for scope, table in zip(scopes, tables, strict=True):
        for row in (row for row, entry in enumerate(table) if entry == 0):
            bits = enumerate(reversed(scope))
            counter.add_clause([-1 - one if row >> bit & 1 else 1 + one for bit, one in bits])
    start = time.process_time()
    count = counter.count()
    seconds = time.process_time() - start
    print(json.dumps({"log10_z": math.log10(count) if count else None, "cpu_seconds": seconds}))


if __name__ == "__main__":
    main()
