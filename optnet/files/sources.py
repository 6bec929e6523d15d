"""Finding a system's tables, in a folder, a workbook or an archive."""

import os
import re
from pathlib import Path, PurePosixPath

from optnet.errors import InputError
from optnet.files.context import Reading
from optnet.files.options import CONFIG, TABLES, Config
from optnet.sheets.content import Content, member, members, read_bytes
from optnet.sheets.pages import Page, named_page, pages_of
from optnet.sheets.words import loose, words_of

# A table in a form of the first kind is preferred, so that a copy in another does no harm.
_SUFFIXES = (
    re.compile(r"(?i)(.*)\.(csv|tsv|txt|tab|xlsx|xlsm|xls|ods|json|graphml)"),
    re.compile(
        r"(?i)(.*?)(\.(csv|tsv|txt|tab|dta|json|graphml))?"
        r"\.(gz|bz2|xz|zip|parquet|pq|dta|mat|dat|rda|rdata|rds|sav|sas7bdat|feather|xlsb)"
    ),
)
# The words in a file's name, in the singular, that suggest a kind of table.
_HINTS = {
    **{kind: kind for kind in ("shock", "network", "known", "prior", "impact")},
    **dict.fromkeys(("holding", "portfolio"), "holdings"),
    **dict.fromkeys(("edge", "matrix", "exposure"), "network"),
    **dict.fromkeys(("probability", "probabilitie"), "probabilities"),
    "scenario": "shock",
}


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def system_tables(path: Path, reading: Reading) -> dict[str, object]:
    """The sources of a system's tables, or of a lone banks table. Sets the reading's `config`."""
    if path.is_dir() or path.name == CONFIG:
        return _in_folder(path if path.is_dir() else path.parent, reading)
    content = reading.content(path, "banks")
    if content.origin.form not in ("xlsx", "xls", "ods", "zip", "MATLAB"):
        return {"banks": content}
    reading.config = _config_within(content)
    pages = pages_of(content)
    found: dict[str, object] = {}
    for kind in TABLES:
        if name := reading.config.layout(kind).file:
            found[kind] = named_page(pages, str(path), name)
        elif any(page.is_named(kind) for page in pages):
            found[kind] = named_page(pages, str(path), kind)
    return found if "banks" in found else {"banks": content}


def folder_tables(folder: Path) -> dict[str, Path]:
    """The files of the system in a folder, by table, and its optnet.toml under that name."""
    if not (folder / CONFIG).is_file():
        return _files(folder, Config())
    config = Config.parse(read_bytes(folder / CONFIG), str(folder / CONFIG))
    return _files(folder, config) | {CONFIG: folder / CONFIG}


def _in_folder(folder: Path, reading: Reading) -> dict[str, object]:
    if (folder / CONFIG).is_file():
        reading.config = Config.parse(reading.read(folder / CONFIG), str(folder / CONFIG))
    files = _files(folder, reading.config)
    if "banks" not in files:
        raise InputError(
            f"{folder} has no banks table. Add banks.csv, or name its file in {CONFIG}, with "
            'file = "NAME" under [banks]. `optnet init DIR` writes an example.'
        )
    for name in reading.config.sections:
        if "." in name and name not in (path.name.casefold() for path in folder.iterdir()):
            reading.notices.append(
                f"{CONFIG} has a section for {name}, which is not in its folder."
            )
    reading.passed_over = _named_like_tables(folder)
    return {kind: _source(path, kind, reading) for kind, path in files.items()}


def _named_like_tables(folder: Path) -> dict[Path, str]:
    found = {}
    for path in sorted(folder.iterdir()):
        is_table = any(suffixes.fullmatch(path.name) for suffixes in _SUFFIXES)
        kinds = [_HINTS[x] for x in map(_singular, words_of(path.name)) if x in _HINTS]
        if is_table and kinds and not path.name.startswith((".", "~$")):
            found[path] = kinds[0]
    return found


def _source(path: Path, kind: str, reading: Reading) -> Path | Page:
    if not (sheet := reading.config.layout(kind).sheet):
        return path
    return named_page(pages_of(reading.content(path, kind)), str(path), sheet)


def _files(folder: Path, config: Config) -> dict[str, Path]:
    named = {kind: config.layout(kind).file for kind in TABLES}
    found = {kind: folder / name for kind, name in named.items() if name}
    try:
        paths = [x for x in sorted(folder.iterdir()) if not x.name.startswith((".", "~$"))]
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}. Check the path.") from None
    for suffixes in _SUFFIXES:
        stems = {x: match[1] for x in paths if (match := suffixes.fullmatch(x.name))}
        for kind in (kind for kind in TABLES if kind not in found):
            own = [x for x, stem in stems.items() if _singular(stem) == _singular(kind)]
            if len(own) > 1:
                raise InputError(f"{folder} has both {own[0].name} and {own[1].name}. Keep one.")
            if own:
                found[kind] = own[0]
    return found


def _singular(name: str) -> str:
    return loose(name).removesuffix("s")


def _config_within(content: Content) -> Config:
    names = members(content) if content.origin.form == "zip" else []
    for name in (name for name in names if PurePosixPath(name).name == CONFIG):
        inner = member(content, name)
        return Config.parse(inner.data, inner.origin.source)
    return Config()
