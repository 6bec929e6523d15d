"""Writing files whole or not at all, and never over an input."""

import errno
import os
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from optnet.errors import InputError, listing


def expanded(path: str | Path) -> Path:
    """The path with `~` as the home folder, which no shell has done in Python or on Windows."""
    try:
        return Path(path).expanduser()
    except RuntimeError:
        # A name such as ~draft.csv, where draft is no user.
        return Path(path)


def require_writable(path: Path, inputs: Collection[Path] = (), folder: bool = False) -> None:
    """Find out before long work whether its result could be written."""
    path = expanded(path)
    with explained(path):
        _require_no_input(path, inputs)
        if path.exists() and not (path.is_dir() if folder else path.is_file()):
            kind = "folder" if folder else "file"
            raise InputError(f"{path} is not a {kind}. Choose another path.")
        above = (x for x in path.absolute().parents if x.exists())
        nearest = path if path.is_dir() else next(above, None)
        if nearest is None:
            raise FileNotFoundError(errno.ENOENT, f"There is no drive {path.anchor}")
        with _scratch(nearest) as scratch:
            (scratch / "probe").write_bytes(bytes(4096))


@contextmanager
def staged(folder: Path, inputs: Collection[Path] = ()) -> Iterator[Path]:
    """A scratch folder whose files all move into `folder` once they are complete, or none does."""
    folder = expanded(folder)
    with explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with _scratch(folder) as stage:
            yield stage
            written = sorted(x for x in stage.rglob("*") if x.is_file())
            moves = {file: folder / file.relative_to(stage) for file in written}
            for file, target in moves.items():
                _prepare(file, target, inputs)
            with _scratch(folder) as spare:
                _move_all(moves, spare)


@contextmanager
def replacing(path: Path, inputs: Collection[Path] = ()) -> Iterator[Path]:
    """A scratch file that becomes `path` once it is complete."""
    path = expanded(path)
    with staged(path.parent, inputs) as stage:
        yield stage / path.name


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn a failure to write into a message."""
    try:
        yield
    except OSError as error:
        raise InputError(_cannot_write(path, error)) from None


def _cannot_write(path: Path, error: OSError, changed: Collection[Path] = ()) -> str:
    state = "Earlier results there are unchanged."
    if changed:
        state = (
            f"These files are from this run, and the rest from the one before: "
            f"{listing(changed, most=len(changed))}."
        )
    remedy = "Choose another path."
    if isinstance(error, PermissionError):
        remedy = "Close it if Excel or another program has it open, or choose another path."
    elif error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        remedy = "Free some space or choose another path."
    return f"Cannot write to {path}: {error.strerror or error}. {state} {remedy}"


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    """A hidden folder for the length of the block.

    Not by `tempfile`. On Windows its folders pass their owner-only rights on to the files made in
    them, and where writing is forbidden it goes on trying other names for hours.
    """
    scratch = folder / f".optnet-{secrets.token_hex(4)}"
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _prepare(file: Path, target: Path, inputs: Collection[Path]) -> None:
    _require_no_input(target, inputs)
    if target.exists() and not target.is_file():
        raise InputError(f"{target} is in the way and is not a file. Move it.")
    target.parent.mkdir(parents=True, exist_ok=True)
    with file.open("r+b") as stream:
        os.fsync(stream.fileno())


def _move_all(moves: dict[Path, Path], spare: Path) -> None:
    """Windows will not replace a file that is open. Then the files moved so far are put back."""
    copies: dict[Path, Path] = {}
    try:
        for number, (file, target) in enumerate(moves.items(), start=1):
            # Once the last has moved, nothing is left that could fail.
            if target.exists() and number < len(moves):
                copies[target] = Path(shutil.copy2(target, spare / str(number)))
            file.replace(target)
    except BaseException as error:
        moved = [moves[file] for file in moves if not file.exists()]
        if len(moved) == len(moves):
            raise
        stuck = [path for path in moved if not _put_back(path, copies.get(path))]
        if isinstance(error, OSError):
            raise InputError(_cannot_write(target, error, stuck)) from None
        raise


def _put_back(file: Path, copy: Path | None) -> bool:
    """Restore the file from its copy, or remove it if it had none. False if that fails."""
    try:
        if copy:
            copy.replace(file)
        else:
            file.unlink()
    except OSError:
        return False
    return True


def _require_no_input(path: Path, inputs: Collection[Path]) -> None:
    if path.exists() and any(x.exists() and path.samefile(x) for x in inputs):
        raise InputError(f"{path} is one of the inputs, and is left as it is. Choose another path.")
