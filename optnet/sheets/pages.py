"""The tables in a file: one, or a workbook's sheets, an archive's files or MATLAB's variables."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath

from optnet.data.account import Note
from optnet.errors import InputError, listing
from optnet.sheets.content import Content, member, members
from optnet.sheets.delimited import split
from optnet.sheets.frames import from_parquet, from_stata
from optnet.sheets.matlab import matlab_tables
from optnet.sheets.sheet import Grid, Sheet
from optnet.sheets.text import decode
from optnet.sheets.words import loose
from optnet.sheets.workbook import Workbook

_MOST_TRIED = 30
_NOT_TABLES = (".md", ".pdf", ".toml", ".json", ".xml", ".html", ".doc", ".docx")


@dataclass(frozen=True)
class Page:
    """A table that is not read until it is opened, given the headers that its reader knows.

    One that is `hidden` is opened only by its name.
    """

    name: str
    open: Callable[[Collection[str]], Grid | Sheet]
    hidden: bool = False

    def is_named(self, name: str) -> bool:
        """Whatever the case, the spacing, a plural or a file's suffixes."""
        stem = PurePosixPath(self.name).name.partition(".")[0]
        return loose(name).removesuffix("s") in (
            loose(x).removesuffix("s") for x in (self.name, stem)
        )


def pages_of(content: Content) -> list[Page]:
    """A file of one table has one page, with no name."""
    form = content.origin.form
    if form in ("xlsx", "xls", "ods"):
        book = Workbook(content)
        return [Page(x, partial(_open_sheet, book, x), x in book.hidden) for x in book.sheets]
    if form == "zip":
        names = members(content)
        return [Page(x, partial(_open_member, content, x), not _may_be_table(x)) for x in names]
    if form == "MATLAB":
        return [Page(name, partial(_opened, x)) for name, x in matlab_tables(content).items()]
    return [Page("", partial(_open_single, content))]


def named_page(pages: list[Page], source: str, name: str) -> Page:
    """The page that the user names, by the whole of its name or by a part."""
    found = [page for page in pages if page.name == name]
    found = found or [page for page in pages if page.is_named(name)]
    found = found or [page for page in pages if loose(name) in loose(page.name)]
    return _only(found, pages, source, name)


def likely_page(pages: list[Page], source: str, name: str, words: Collection[str]) -> Page:
    """The page with this name, or else the only one that holds a table."""
    found = [page for page in pages if page.is_named(name)]
    if not found:
        found = [page for page in pages if not page.hidden]
        if 1 < len(found) <= _MOST_TRIED:
            found = [page for page in found if _is_table(page.open(words))]
    return _only(found, pages, source, name)


def _only(found: list[Page], pages: list[Page], source: str, name: str) -> Page:
    if len(found) != 1:
        names = listing((page.name for page in found or pages if page.name), 12)
        raise InputError(
            f"{source} has no sheet named {name}, or several; it holds {names}. Rename one, or "
            'choose it in optnet.toml, with file = "FILE" and sheet = "NAME".'
        )
    return found[0]


def _is_table(table: Grid | Sheet) -> bool:
    """A sheet of one column is a cover or a page of notes."""
    return isinstance(table, Sheet) or table.cells.shape[1] > 1


def _may_be_table(name: str) -> bool:
    path = PurePosixPath(name.lower())
    return path.suffix not in _NOT_TABLES and path.stem not in ("readme", "license", "licence")


def _opened(table: Grid | Sheet, words: Collection[str]) -> Grid | Sheet:
    return table


def _open_sheet(book: Workbook, name: str, words: Collection[str]) -> Grid:
    grid = book.grid(name)
    hidden = Note("this sheet is hidden in the workbook, and was read for its name.")
    return replace(grid, notes=(hidden,)) if name in book.hidden else grid


def _open_member(archive: Content, name: str, words: Collection[str]) -> Grid | Sheet:
    content = member(archive, name)
    if content.origin.form == "zip":
        raise InputError(f"{content.origin.source} is an archive in an archive. Unpack it first.")
    stem = PurePosixPath(name).stem
    return likely_page(pages_of(content), content.origin.source, stem, words).open(words)


def _open_single(content: Content, words: Collection[str]) -> Grid | Sheet:
    form = content.origin.form
    if form == "Parquet":
        return from_parquet(content)
    if form == "Stata":
        return from_stata(content)
    if form != "text":
        raise InputError(
            f"{content.origin.source} is a {form} file, where a table is needed. Save it as CSV."
        )
    return split(decode(content), words)
