"""Teaches invented instruments, and counts what their profiles read, refuse and misread.

`python -m tests.benchmarks.learning [SEEDS [FIRST]]` invents one instrument from each seed.
"""

import sys
from collections import Counter

from tests.devices.learning.invented import lesson


def main(seeds=1000, first=0):
    totals = Counter(wrong=0)
    for seed in range(first, first + seeds):
        counts, faults = lesson(seed)
        totals.update(counts)
        if faults:
            print(seed, max(faults)[:200])
    print(dict(totals))
    return bool(totals["wrong"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
