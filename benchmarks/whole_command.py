"""The time of a whole `cpplan balance` on Scholl's lines, with start-up and all loading.

    python benchmarks/whole_command.py DATA --every 6

A *warm* run finds the compiled kernels in numba's cache. A *cold* one has an empty cache, as on a
new machine. The compiler that it starts is waited for, off the clock.
"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean, median

import shop
from speed import CPPLAN, timed

from cpplan.shop.compiler import fill_cache


def run(data, instance, limit, is_cold):
    flags = ["--cycle", instance.given, "--ties", "any", "--time-limit", limit, "--json"]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        os.environ.pop("NUMBA_CACHE_DIR", None)
        os.environ.update({"NUMBA_CACHE_DIR": cache} if is_cold else {})
        ended = timed([*CPPLAN, "balance", data / instance.file, *flags], limit + 2)
        while any(Path(cache).iterdir()):
            time.sleep(1)
            if not any(Path(cache).rglob("*.lock")):
                break
    return ended


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="each Nth instance only")
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="SECONDS")
    args = parser.parse_args()
    for kernel in shop.KERNELS:
        fill_cache(kernel)
    sample, wrong = shop.instances(args.data, "scholl-1")[:: args.every], 0
    print(
        "| start | lines | proved | median, s | mean, s | slowest, s |\n|---|--:|--:|--:|--:|--:|"
    )
    for start in ("warm", "cold"):
        runs = [run(args.data, each, args.time_limit, start == "cold") for each in sample]
        wrong += sum(r.proved and r.value != each.published for r, each in zip(runs, sample))
        seconds = [f"{pick([r.seconds for r in runs]):.2f}" for pick in (median, mean, max)]
        print(f"| {start} | {len(runs)} | {sum(r.proved for r in runs)} | {' | '.join(seconds)} |")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main())
