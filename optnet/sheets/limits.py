"""The sizes past which a table is refused before it is expanded."""

from optnet.errors import LimitError

MAX_FILE_BYTES = 250_000_000
MAX_CELLS = 30_000_000


def require_bytes(size: int, source: str, unpacked: bool = False) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(
            f"{source} is over the limit of {MAX_FILE_BYTES // 10**6} MB for one file"
            f"{', once unpacked' * unpacked}. Drop the rows and columns that are not needed, or "
            "pass a DataFrame from Python."
        )


def require_cells(cells: int, source: str) -> None:
    if cells > MAX_CELLS:
        raise LimitError(
            f"{source} spans more than {MAX_CELLS:,} cells, the limit for one table. Delete stray "
            "cells far from the table, or give a large network as an edge list."
        )
