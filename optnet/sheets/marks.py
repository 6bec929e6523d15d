"""What a workbook's cells say beyond their values, which is all that the fast reader gives."""

import re
from typing import NamedTuple

# In a number format, a % in quotes or after one of these three signs is mere text.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')


class Gap(NamedTuple):
    """A cell that holds an error, or a formula with no saved value. It must not pass as blank."""

    row: int
    column: int
    text: str = "#ERROR!"


class Marks(NamedTuple):
    """One sheet's gaps, and the cells that it stores as fractions but shows as percentages.

    Rows and columns count from 0.
    """

    gaps: list[Gap]
    percentages: list[tuple[int, int]]


def is_percent_format(code: str) -> bool:
    """Whether one of Excel's number formats shows 0.05 as 5%."""
    return "%" in _LITERAL.sub("", code)
