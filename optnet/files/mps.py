"""A program in free MPS, keeping to the part of the format that all solvers read alike.

They differ over `OBJSENSE`, over the sign of a constant in the objective's row, and over the
bounds of an integer that states none. So the file always minimises, the constant is the cost of a
column fixed at 1, and every bound is stated.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from optnet.data.program import Program

# The last column of every file.
_ONE = "ONE_VAR_CONSTANT"


class Names(NamedTuple):
    """What the file calls each part. No name may hold a space."""

    objective: str
    rows: Sequence[str]
    columns: Sequence[str]


def write_mps(path: Path, program: Program, names: Names | None = None) -> None:
    """Write at full precision. A maximum becomes the minimum of its negative."""
    if names is None:
        rows, columns = program.matrix.shape
        names = Names("cost", [f"r{i}" for i in range(rows)], [f"x{j}" for j in range(columns)])
    with path.open("w", encoding="utf-8", newline="\n") as stream:
        if program.maximise:
            stream.write(f"* The model maximises {names.objective}. MPS has no portable way to\n")
            stream.write("* say so: this file minimises its negative, which flips the sign.\n")
        # Without the word FREE, CBC may take a short line for fixed columns.
        stream.write("NAME optnet FREE\n")
        for section in (_rows, _columns, _sides, _bounds):
            stream.writelines(f"{line}\n" for line in section(program, names))
        stream.write("ENDATA\n")


def _row_limits(program: Program, names: Names) -> Iterator[tuple[str, float, float]]:
    return zip(names.rows, program.row_lower.tolist(), program.row_upper.tolist(), strict=True)


def _rows(program: Program, names: Names) -> Iterator[str]:
    yield "ROWS"
    yield f" N {names.objective}"
    for name, lower, upper in _row_limits(program, names):
        if lower == upper:
            yield f" E {name}"
        elif lower > -np.inf:
            yield f" G {name}"
        else:
            yield f" {'L' if upper < np.inf else 'N'} {name}"


def _columns(program: Program, names: Names) -> Iterator[str]:
    sign = -1 if program.maximise else 1
    by_column = program.by_column()
    rows, values = by_column.indices.tolist(), by_column.data.tolist()
    yield "COLUMNS"
    for j, name in enumerate(names.columns):
        if program.integer[j]:
            yield " MARKER 'MARKER' 'INTORG'"
        yield f" {name} {names.objective} {sign * float(program.cost[j])!r}"
        for entry in range(by_column.indptr[j], by_column.indptr[j + 1]):
            yield f" {name} {names.rows[rows[entry]]} {values[entry]!r}"
        if program.integer[j]:
            yield " MARKER 'MARKER' 'INTEND'"
    yield f" {_ONE} {names.objective} {sign * float(program.offset)!r}"


def _sides(program: Program, names: Names) -> Iterator[str]:
    ranges = []
    yield "RHS"
    for name, lower, upper in _row_limits(program, names):
        if finite := [side for side in (lower, upper) if abs(side) < np.inf]:
            yield f" RHS {name} {finite[0]!r}"
        if len(finite) == 2 and lower != upper:
            ranges.append(f" RANGE {name} {upper - lower!r}")
    if ranges:
        yield from ("RANGES", *ranges)


def _bounds(program: Program, names: Names) -> Iterator[str]:
    yield "BOUNDS"
    limits = zip(names.columns, program.lower.tolist(), program.upper.tolist(), strict=True)
    for name, lower, upper in limits:
        if (lower, upper) == (-np.inf, np.inf):
            yield f" FR BOUND {name}"
            continue
        yield f" LO BOUND {name} {lower!r}" if lower > -np.inf else f" MI BOUND {name}"
        yield f" UP BOUND {name} {upper!r}" if upper < np.inf else f" PL BOUND {name}"
    yield f" FX BOUND {_ONE} 1"
