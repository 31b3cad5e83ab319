"""Time `from-cad` on the assemblies of DATA/cad, and `report` on AS1, beside an earlier release.

    python benchmarks/cad.py DATA [--against FOLDER] [--all] [--only NAME]

FOLDER is a checkout of the release to compare with. Each command runs twice, by turns with the
other, and the quicker run counts. The targets are that `from-cad` takes at most twice the
release's time, and `report` at most half.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from command import timed

#: The assemblies that every release reads. `--all` adds the others.
USUAL = ("puzzle", "torch", "lock", "as1", "iris", "2Cylinder", "cycloidal")
REPORTED = "as1-oc-214.stp"


def quickest(checkouts, arguments):
    """Give each checkout's quicker run of the command that `arguments` gives for its number."""
    runs = [[] for _ in checkouts]
    for _ in range(2):
        for number, checkout in enumerate(checkouts):
            os.environ["PYTHONPATH"] = str(checkout)
            command = arguments(number)
            command[-1].unlink(missing_ok=True)
            runs[number].append(timed(*command))
    return [min(own, key=lambda run: run.seconds) for own in runs]


def compared(runs, most):
    if not runs[1:] or not runs[1].answer.get("status"):
        return ["", "", ""]
    ratio = runs[0].seconds / runs[1].seconds
    return [f"{runs[1].seconds:.1f}", f"{ratio:.2f}", "yes" if ratio <= most else "NO"]


def row(cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--against", type=Path, metavar="FOLDER", help="an earlier release")
    parser.add_argument("--all", action="store_true", help="every assembly, not only the usual")
    parser.add_argument("--only", default="", help="only the files whose names hold this")
    args = parser.parse_args()
    paths = sorted(p.resolve() for p in args.data.glob("cad/*") if args.only in p.name)
    paths = [path for path in paths if args.all or args.only or path.name.startswith(USUAL)]
    if not paths:
        sys.exit(f"there is no assembly in {args.data / 'cad'}")
    checkouts = [Path(__file__).resolve().parents[1], *[p.resolve() for p in [args.against] if p]]
    row(["command", "assembly", "parts", "status", "MB", "seconds", "release", "ratio", "met"])
    print("|---" * 9 + "|")
    with tempfile.TemporaryDirectory() as name:
        # Python looks in the current folder first, so that must hold no checkout.
        os.chdir(name)
        drafts = [Path(name, f"{number}.cpplan") for number in range(len(checkouts))]
        for path in paths:
            commands = {"from-cad": (2, lambda n, path=path: ["from-cad", path, "-o", drafts[n]])}
            if path.name == REPORTED:
                commands["report"] = (
                    0.5,
                    lambda n: ["report", drafts[n], "-o", Path(name, "r.html")],
                )
            for command, (most, arguments) in commands.items():
                own, *_ = runs = quickest(checkouts, arguments)
                cells = [command, path.name, own.answer.get("parts", ""), own.answer.get("status")]
                row([*cells, f"{own.megabytes:.0f}", f"{own.seconds:.1f}", *compared(runs, most)])
        os.chdir(checkouts[0])


if __name__ == "__main__":
    main()
