"""A file's bytes: read within the limits, unpacked, and told apart by what they begin with."""

import bz2
import gzip
import hashlib
import io
import lzma
import re
import zipfile
import zlib
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO

from optnet.errors import InputError
from optnet.sheets import limits
from optnet.sheets.sheet import Origin

_FORMS = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9]1AY&SY",
    "xz": rb"\xfd7zXZ\x00",
    "zip": rb"PK\x03\x04|PK\x05\x06",
    "xls": rb"\xd0\xcf\x11\xe0",
    "Parquet": rb"PAR1[\x00-\x1f]",
    "Stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00",
    "MATLAB": rb"MATLAB 5\.0",
    "GraphML": rb"(?s)(\xef\xbb\xbf)?\s*(<[?!].{0,1500})?<graphml\b",
    "JSON": rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"',
}
_CHUNK_BYTES = 2**20
_SAVE = "Save the table as CSV."
# What each is, and how to get a table out of it.
_NOT_READ = {
    rb"RD[XAB][23]\n": (
        "an R data file",
        'In R, run: write.csv(get(load("{name}")[1]), "table.csv")',
    ),
    rb"X\n\x00\x00\x00[\x02\x03]": (
        "an R data file",
        'In R, run: write.csv(readRDS("{name}"), "table.csv")',
    ),
    rb"MATLAB 7\.3": ("a MATLAB 7.3 file", "In MATLAB, save it again with the option -v7."),
    rb"\x89HDF": ("an HDF5 file", _SAVE),
    rb"\$FL[23]": ("an SPSS file", _SAVE),
    rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": ("a SAS file", _SAVE),
    rb"ARROW1|FEA1": ("an Arrow (Feather) file", "Save the table as Parquet or CSV."),
    rb"SQLite format 3": ("an SQLite database", _SAVE),
    rb"\x93NUMPY": ("a NumPy file", "Load it with numpy.load, and pass the array from Python."),
    rb"\x80[\x02-\x05][\x95c}\](]": ("a Python pickle, which could run code", _SAVE),
    rb"%PDF-": ("a PDF document", "Get the table as CSV or a workbook."),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": ("a picture", "Get the table as CSV or a workbook."),
    rb"7z\xbc\xaf": ("a 7-Zip archive", "Unpack it first."),
    rb"Rar!\x1a": ("a RAR archive", "Unpack it first."),
    rb"\x28\xb5\x2f\xfd": ("a Zstandard archive", "Unpack it first."),
    rb"(?s).{257}ustar[\x00 ]": ("a tar archive", "Unpack it first."),
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html|table)\b": ("a web page", _SAVE),
    rb"(\xef\xbb\xbf)?\s*<\?xml\b": ("an XML file", _SAVE),
}
# A part that marks a zip archive as one document.
_DOCUMENTS = {"xl/workbook.xml": "xlsx", "content.xml": "ods"}
_OTHER_DOCUMENTS = {"xl/workbook.bin": "an xlsb workbook", "word/document.xml": "a Word document"}
# What the standard library raises on a damaged archive. RuntimeError is for a password.
DAMAGED = (
    *(OSError, EOFError, ValueError, RuntimeError, OverflowError),
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
)


@dataclass(frozen=True)
class Content:
    """Bytes that are no longer compressed. `origin.form` says what they hold."""

    origin: Origin
    data: bytes


def read_bytes(path: Path) -> bytes:
    if path.is_dir():
        raise InputError(f"{path} is a folder, where one table is needed. Give that table's file.")
    try:
        with path.open("rb") as stream:
            limits.require_bytes(path.stat().st_size, str(path))
            # A pipe has no size to ask for, so the read is bounded too.
            data = _bounded(stream)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    limits.require_bytes(len(data), str(path))
    return data


def read_file(path: Path, decimal: str | None = None, encoding: str | None = None) -> Content:
    data = read_bytes(path)
    digest = hashlib.sha256(data).hexdigest()
    return _identified(data, Origin(str(path), path.name, decimal, encoding, path, digest))


def members(archive: Content) -> list[str]:
    """The files in a zip archive, without those that an operating system adds."""
    with zipfile.ZipFile(io.BytesIO(archive.data)) as opened:
        names = [name for name in opened.namelist() if not name.endswith("/")]
    hidden = (".", "__MACOSX", "~$")
    return [x for x in names if not any(y.startswith(hidden) for y in PurePosixPath(x).parts)]


def member(archive: Content, name: str) -> Content:
    origin = archive.origin.within(name)
    with zipfile.ZipFile(io.BytesIO(archive.data)) as opened:
        limits.require_bytes(opened.getinfo(name).file_size, origin.source, unpacked=True)
        try:
            with opened.open(name) as stream:
                data = _bounded(stream)
        except DAMAGED as error:
            raise _damaged(origin, "zip", error) from None
    return _identified(data, origin)


def _bounded(stream: IO[bytes] | io.BufferedIOBase) -> bytes:
    """All of a stream, or enough to pass the limit. One large read would reserve that much."""
    whole = io.BytesIO()
    while whole.tell() <= limits.MAX_FILE_BYTES and (chunk := stream.read(_CHUNK_BYTES)):
        whole.write(chunk)
    return whole.getvalue()


def _identified(data: bytes, origin: Origin) -> Content:
    form = _form(data)
    if form in ("gzip", "bzip2", "xz"):
        data = _decompressed(data, form, origin)
        if (form := _form(data)) in ("gzip", "bzip2", "xz"):
            raise InputError(f"{origin.source} is compressed twice. Unpack it first.")
    if form == "zip":
        form = _zip_form(data, origin)
    for start, (what, remedy) in _NOT_READ.items():
        if form == "text" and re.match(start, data[:2000]):
            remedy = remedy.format(name=origin.source.replace("\\", "/"))
            raise InputError(f"{origin.source} is {what}, which optnet does not read. {remedy}")
    return Content(replace(origin, form=form), data)


def _form(data: bytes) -> str:
    return next((form for form, start in _FORMS.items() if re.match(start, data[:2000])), "text")


def _decompressed(data: bytes, form: str, origin: Origin) -> bytes:
    packed = io.BytesIO(data)
    stream: io.BufferedIOBase
    if form == "gzip":
        stream = gzip.GzipFile(fileobj=packed)
    else:
        stream = bz2.BZ2File(packed) if form == "bzip2" else lzma.LZMAFile(packed)  # noqa: SIM115
    try:
        with stream:
            data = _bounded(stream)
    except DAMAGED as error:
        raise _damaged(origin, form, error) from None
    limits.require_bytes(len(data), origin.source, unpacked=True)
    return data


def _zip_form(data: bytes, origin: Origin) -> str:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = set(archive.namelist())
    except DAMAGED as error:
        raise _damaged(origin, "zip or xlsx", error) from None
    for part, what in _OTHER_DOCUMENTS.items():
        if part in parts:
            raise InputError(
                f"{origin.source} is {what}, which optnet does not read. Save it as xlsx or CSV."
            )
    return next((form for part, form in _DOCUMENTS.items() if part in parts), "zip")


def _damaged(origin: Origin, form: str, error: Exception) -> InputError:
    return InputError(
        f"{origin.source} cannot be unpacked as {form} ({str(error)[:200]}). Download or save it "
        "again, with no password."
    )
