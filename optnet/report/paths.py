"""Taking the folders of the user's machine out of text that will be passed on."""

import os
import re
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path, PurePosixPath, PureWindowsPath

from optnet.data.system import System

_START = r"(?<![\w<.:/\\~)\]-])(?:file://)?"
_NAME = r"[^\s/\\'\"<>|]+"
# A root, a drive or a network share, and then folders. On Windows they often have spaces in them.
_POSIX_FOLDERS = rf"/(?:{_NAME}/(?={_NAME}))*(?={_NAME})"
_WINDOWS_FOLDERS = rf"(?:[A-Za-z]:[\\/]+|\\\\)(?:{_NAME}(?: [^\s/\\'\"<>|:]+){{0,3}}[\\/]+)*"


def shortener(system: System, texts: Iterable[str] = ()) -> Callable[[str], str]:
    """A function that leaves only the last name of each absolute path in a text.

    Where a path with spaces ends cannot be told from a sentence, so the folders that are known
    are matched whole: those of the system's files, of any of `texts` that is a path, and the
    working, home and temporary ones. A bank's name is never taken for a path.
    """
    known = [system.label, *map(str, system.files), *texts]
    known += [str(Path(x, "file")) for x in (Path.cwd(), tempfile.gettempdir(), _home())]
    folders = {folder for path in known for folder in _folders_above(path)}
    whole = [
        re.escape(x) + rf"[\\/]+(?={_NAME})(?:{_NAME}[\\/](?={_NAME}))*"
        for x in sorted(folders, key=len, reverse=True)
    ]
    pattern = re.compile(rf"{_START}(?:{'|'.join([*whole, _POSIX_FOLDERS, _WINDOWS_FOLDERS])})")
    names = {x for x in (*system.banks, *system.titles) if "/" in x or "\\" in x}

    def shorten(text: str) -> str:
        if text in names or not ("/" in text or "\\" in text):
            return text
        return pattern.sub("", text)

    return shorten


def _home() -> str:
    return os.environ.get("HOME") or os.environ.get("USERPROFILE") or ""


def _folders_above(text: str) -> list[str]:
    """The folders that hold an absolute path, but for the root."""
    for path in (PurePosixPath(text), PureWindowsPath(text)):
        if path.is_absolute():
            return [str(folder) for folder in path.parents[:-1]]
    return []
