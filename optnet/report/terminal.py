"""A result on the screen, within 100 columns."""

import re
import shutil
import sys

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from optnet.results.base import Result
from optnet.results.table import Table

WIDTH = 100
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """A user's text, without the characters that a terminal would obey."""
    return _CONTROL.sub(" ", text)


def print_result(result: Result) -> None:
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else WIDTH
    console = Console(width=min(columns, WIDTH))
    with console.capture() as captured:
        console.print(_text(result.conclusion, "bold"))
        for table in result.shown_tables():
            console.print(_text(f"\n{table.title}", "bold"), _grid(table), sep="\n")
            if table.footnote:
                console.print(_text(table.footnote, "dim"))
        for heading, lines in result.remarks().items():
            bullets = Grid.grid("", "", padding=(0, 1))
            bullets.columns[1].overflow = "fold"
            for line in lines:
                bullets.add_row("-", _text(line))
            console.print(_text(f"\n{heading}", "bold"), bullets, sep="\n")
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style=style)


def _grid(table: Table) -> Grid:
    cells = table.text()
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name, numeric in zip(cells.columns, table.numeric(), strict=True):
        longest = max(map(len, [*name.split(), *cells[name]]))
        # Numbers and short words never wrap, and headers do.
        width = max(longest, min(len(name), 10)) if numeric or longest <= 11 else None
        grid.add_column(
            _text(name), justify="right" if numeric else "left", overflow="fold", width=width
        )
    for row in cells.itertuples(index=False):
        grid.add_row(*map(_text, row))
    return grid
