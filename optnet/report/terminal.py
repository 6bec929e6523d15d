"""A result on the screen: within 100 columns, and by default within 45 lines."""

import re
import shutil
import sys
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from rich.box import Box
from rich.console import Console, JustifyMethod, RenderableType
from rich.table import Table as Grid
from rich.text import Text

from optnet.console import showable
from optnet.errors import counted, listing
from optnet.proofs.claim import GROUNDS, Claim
from optnet.results.base import Result
from optnet.results.table import Table

WIDTH = 100
HEIGHT = 45
# However many notices came before, the result keeps this many lines.
_LEAST_HEIGHT = 32
_LEAST_FOR_CLAIMS = 6
_SHORT_WORD = 11
_GAP = 2
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_RULED_HEAD = Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)

Lines = list[str]


def printable(text: str) -> str:
    """A user's text, without the characters that a terminal would obey."""
    return _CONTROL.sub(" ", text)


def print_result(
    result: Result, written: Sequence[Path] = (), *, everything: bool = False, used: int = 0
) -> None:
    """What was read, the findings, and last the conclusion and the files that were `written`.

    `used` lines of the screen are taken by notices already.
    """
    opening = paragraph(getattr(result.system, "read_as", ""))
    closing = ["", *paragraph(result.conclusion, "bold")]
    if written:
        # A path is never wrapped, so that it can be copied.
        closing += ["", *(showable(printable(f"Wrote {path}")) for path in written)]
    if everything:
        middle = _everything(result)
    else:
        room = max(HEIGHT - used, _LEAST_HEIGHT) - len(opening) - len(closing)
        middle = _digest(result, room)
    print("\n".join([*opening, *middle, *closing]).lstrip("\n"))


def paragraph(text: str, style: str = "") -> Lines:
    return _rendered(_text(text, style)) if text else []


def _everything(result: Result) -> Lines:
    tables = [line for table in result.shown_tables() for line in _table(table, table.rows)]
    remarks = [line for part in result.remarks().items() for line in _bullets(*part)]
    return tables + remarks


def _digest(result: Result, room: int) -> Lines:
    """The main table, the claims and the warnings, each cut to whole items to fit the room."""
    shown, conclusion = result.shown_tables(), result.conclusion
    # What the conclusion says word for word is not said twice.
    claims = [claim for claim in result.claims if claim.statement not in conclusion]
    warnings = [warning for warning in result.warnings if warning not in conclusion]
    main = [table for table in shown if table.main] or shown[:1]
    others = len(shown) - len(main)
    more = f"{counted(others, 'more table')}, " if others else ""
    hint = ["", *paragraph(f"--tables adds {more}the assumptions and all that is cut here.", "dim")]
    room -= len(hint)

    # Warnings and claims first get a fair share, then the table, and then they get what is left.
    fit_warnings = partial(_fitted, partial(_warnings, warnings), len(warnings))
    heading = "Claims" if len(claims) == len(result.claims) else "Claims besides the conclusion"
    fit_claims = partial(_fitted, partial(_claims, heading, claims), len(claims))
    warned = fit_warnings(room // 3)
    claims_room = (room - len(warned)) // 2
    # A table that nearly fits is worth more whole than the last few claims.
    if (spare := room - len(warned) - len(_shared(main, room))) >= _LEAST_FOR_CLAIMS:
        claims_room = min(claims_room, spare)
    claimed = fit_claims(claims_room)
    tabled = _shared(main, room - len(warned) - len(claimed))
    warned = fit_warnings(room - len(tabled) - len(claimed))
    claimed = fit_claims(room - len(tabled) - len(warned))
    return tabled + claimed + warned + hint


def _shared(tables: list[Table], room: int) -> Lines:
    """Each table gets an equal share of the room, and what a short one leaves goes to the rest."""
    lines: dict[Table, Lines] = {}
    for table in sorted(tables, key=lambda table: len(table.frame)):
        share = (room - sum(map(len, lines.values()))) // (len(tables) - len(lines))
        lines[table] = _fitted(partial(_table, table), min(table.rows, len(table.frame)), share)
    return [line for table in tables for line in lines[table]]


def _fitted(lines_for: Callable[[int], Lines], items: int, room: int) -> Lines:
    """The lines for as many of the items as fit in the room."""
    if not items:
        return []
    if items <= room and len(whole := lines_for(items)) <= room:
        return whole
    counts = range(1, min(items, room))
    return lines_for(bisect_right(counts, room, key=lambda count: len(lines_for(count))))


def _warnings(warnings: list[str], count: int) -> Lines:
    cut = len(warnings) - count
    rest = [f"{counted(cut, 'warning')} not shown."] if cut else []
    return _bullets("Warnings", warnings[:count] + rest)


def _claims(heading: str, claims: list[Claim], count: int) -> Lines:
    statements = [claim.statement for claim in claims[:count]]
    if cut := Counter(claim.ground for claim in claims[count:]):
        grounds = listing(f"{number:,} {GROUNDS[ground]}" for ground, number in cut.items())
        statements.append(f"{counted(cut.total(), 'claim')} not shown: {grounds}.")
    return _bullets(f"{heading}, each with its ground", statements)


def _bullets(heading: str, items: list[str]) -> Lines:
    grid = Grid.grid("", "", padding=(0, 1))
    grid.columns[1].overflow = "fold"
    for item in items:
        grid.add_row("-", _text(item))
    return ["", *paragraph(heading, "bold"), *_rendered(grid)]


def _table(table: Table, rows: int) -> Lines:
    if not rows:
        return []
    table = replace(table, rows=rows)
    title, footnote = paragraph(table.title, "bold"), paragraph(table.footnote, "dim")
    grids = [line for part in _within_width(_columns(table)) for line in ["", *_grid(part)]]
    return ["", *title, *grids[1:], *footnote]


@dataclass(frozen=True)
class _Column:
    name: str
    cells: list[str]
    numeric: bool

    @property
    def fixed_width(self) -> int | None:
        """Numbers and short words never wrap, though their header may. Longer text has no width."""
        longest = max(len(showable(text)) for text in [*self.name.split(), *self.cells])
        if self.numeric or longest <= _SHORT_WORD:
            return max(longest, min(len(showable(self.name)), _SHORT_WORD - 1))
        return None


def _columns(table: Table) -> list[_Column]:
    cells = table.text()
    pairs = zip(cells.columns, table.numeric(), strict=True)
    return [_Column(name, cells[name].tolist(), numeric) for name, numeric in pairs]


def _within_width(columns: list[_Column]) -> list[list[_Column]]:
    """A table too wide for its numbers to stay whole goes on below, after its first column."""
    parts = [columns[:1]]
    for column in columns[1:]:
        widths = [each.fixed_width or _SHORT_WORD for each in [*parts[-1], column]]
        if sum(widths) + _GAP * (len(widths) - 1) > _width():
            parts.append(columns[:1])
        parts[-1].append(column)
    return parts


def _grid(columns: list[_Column]) -> Lines:
    grid = Grid(box=_RULED_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in columns:
        side: JustifyMethod = "right" if column.numeric else "left"
        width = column.fixed_width
        grid.add_column(_text(column.name), justify=side, overflow="fold", width=width)
    for row in zip(*(column.cells for column in columns), strict=True):
        grid.add_row(*map(_text, row))
    return _rendered(grid)


def _text(text: str, style: str = "") -> Text:
    """Spelt out before it is wrapped, since "theta" is wider than θ."""
    return Text(showable(printable(text)), style=style)


def _width() -> int:
    return min(shutil.get_terminal_size().columns, WIDTH) if sys.stdout.isatty() else WIDTH


def _rendered(content: RenderableType) -> Lines:
    console = Console(width=_width())
    if console.legacy_windows:
        # Such a console would show the codes for bold and dim as they are.
        console = Console(width=console.width, color_system=None)
    with console.capture() as captured:
        console.print(content)
    return [line.rstrip() for line in captured.get().splitlines()]
