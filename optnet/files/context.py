"""What one reading of a user's files shares: its options, its notices and the files' hashes."""

import codecs
import hashlib
import os
import warnings
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from optnet.errors import InputError, LimitError, Notice
from optnet.sheets.content import read_file
from optnet.sheets.frames import from_frame
from optnet.sheets.header import under_header
from optnet.sheets.pages import open_page, pages_of
from optnet.sheets.sheet import Grid, Origin, Sheet

MAX_FILE_BYTES = 250_000_000
MAX_CELLS = 30_000_000


@dataclass
class Reading:
    """`decimal` and `encoding` settle only what a file itself leaves open."""

    decimal: str | None = None
    encoding: str | None = None
    notices: list[str] = field(default_factory=list)
    files: dict[Path, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        marks = {"comma": ",", "point": ".", "dot": "."}
        self.decimal = marks.get(self.decimal or "", self.decimal)
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is '{self.decimal}'. Give '.' or ','.")
        try:
            if self.encoding is not None:
                codecs.lookup(self.encoding)
                "a".encode(self.encoding)
        except (LookupError, ValueError):
            raise InputError(
                f"Unknown encoding '{self.encoding}'. Give one such as cp1252 or cp1250."
            ) from None

    def read(self, path: Path) -> bytes:
        try:
            with path.open("rb") as stream:
                # A pipe has no size to ask for, so the read is bounded too.
                large = path.stat().st_size > MAX_FILE_BYTES
                content = b"" if large else stream.read(MAX_FILE_BYTES + 1)
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
        if large or len(content) > MAX_FILE_BYTES:
            raise LimitError(
                f"{path} is over the limit of {MAX_FILE_BYTES // 10**6} MB for one file. Drop the "
                "rows and columns that are not needed, or pass a DataFrame from Python."
            )
        self.files[path.resolve()] = hashlib.sha256(content).hexdigest()
        return content

    def sheet(
        self, source: object, kind: str, words: Collection[str], page: str | None = None
    ) -> Sheet:
        """The table in a file or frame, under the header that `words` mark."""
        table: Grid | Sheet
        if isinstance(source, str | os.PathLike):
            content = read_file(Path(source), self.decimal, self.encoding)
            self.files[Path(source).resolve()] = content.origin.digest
            table = open_page(pages_of(content), str(source), page or kind, words, bool(page))
        else:
            table = from_frame(source, Origin(*[f"The {kind} table"] * 2, self.decimal))
        sheet = under_header(table, words)
        self.notices += sheet.notices
        return sheet

    def warn(self) -> None:
        """Give each notice to the user, once."""
        for notice in dict.fromkeys(self.notices):
            warnings.warn(notice, Notice, stacklevel=3)


def require_cells(cells: int, source: str) -> None:
    if cells > MAX_CELLS:
        raise LimitError(
            f"{source} spans more than {MAX_CELLS:,} cells, the limit for one table. Delete stray "
            "cells far from the table, or give a large network as an edge list."
        )
