"""Print the tables of docs/benchmarks.md."""

import argparse
import os
import platform
import warnings
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from sys import stderr, stdout

import optnet

PARTS = {
    "density": "Minimum density",
    "entropy": "Maximum entropy and Hałaj–Kok",
    "contagion": "Contagion",
    "rules": "The five rules, and importance",
    "bounds": "Bounds over all networks, and reverse stress tests",
    "page": "The report's page",
    "reading": "Reading",
    "eba": "EBA files",
    "scale": "Start-up and scale",
    "claims": "Claims against an oracle",
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--data", type=Path, help="a folder with eba2016, eba2020 and us2007")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", optnet.Notice)
    print(f"Python {platform.python_version()} on {os.cpu_count()} cores, {platform.machine()}.")
    for name in arguments.only:
        print(f"\n## {PARTS[name]}\n\n| work | measured |\n|---|---|")
        # ipfn prints as it goes.
        with redirect_stdout(stderr):
            for row in import_module(f"benchmarks.{name}").run(arguments.data):
                print(f"| {row.work} | {row.measured} |", file=stdout, flush=True)


if __name__ == "__main__":
    main()
