"""Runs the whole-shop state machine for a long time, and counts what it did.

python -m benchmarks.whole_shop [--steps 20000] [--seed 1] [--shrink]
"""

import argparse
import tempfile
from collections import Counter
from contextlib import closing
from itertools import count
from pathlib import Path
from time import perf_counter

from tests.support.install import Install
from tests.whole_shop.machine import run_whole_shop

RUNS_PER_SEED = 40


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--shrink", action="store_true", help="cut a failing run to its essentials")
    options = parser.parse_args()
    tally, began = Counter[str](), perf_counter()
    with tempfile.TemporaryDirectory() as folder, closing(Install(Path(folder), "")) as install:
        for seed in count(options.seed):
            tally += run_whole_shop(
                install, runs=RUNS_PER_SEED, with_seed=seed, shrink=options.shrink
            )
            print(f"Seed {seed}: {tally['steps']} steps so far", flush=True)
            if tally["steps"] >= options.steps:
                break
    for name, times in sorted(tally.items()):
        print(f"{times:7} {name}")
    print(f"{tally['steps']} steps were clean, in {perf_counter() - began:.0f} s.")


if __name__ == "__main__":
    main()
