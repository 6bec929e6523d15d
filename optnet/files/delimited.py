"""From the bytes of a CSV or TSV file to rows of text."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from optnet.errors import InputError
from optnet.files.context import Reading, require_cells
from optnet.files.words import KNOWN, header_key, unguard

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257"]
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")
# Symbols that are letters in other code pages, and runs of accents that Western words do not have.
_NOT_WESTERN = re.compile(r"[^\W\d_][£¥³¹¼½¾¿¯]|[£¥³¹¼½¾¿¯][^\W\d_]|[À-ÿ]{4}|[ðþÐÞ\ufffd]")


def read_delimited(content: bytes, source: str, reading: Reading) -> tuple[list[list[str]], str]:
    """The rows, in the file's own numbering, and the delimiter."""
    text = _INVISIBLE.sub("", _decode(content, source, reading)).rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{source} is not a text table or a workbook. Save it as CSV or xlsx.")
    if declared := re.match(r'"?sep=([,;\t|])"?[,;]*(?=[\r\n])', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max("\t;,|", key=lambda candidate: _fit(text[:200_000], candidate))
    require_cells(text.count(delimiter) + max(text.count("\n"), text.count("\r")), source)
    try:
        return _parse(text, delimiter, source, strict=True), delimiter
    except InputError:
        # Text after a closing quote is harmless, unless the quote ran on over other rows.
        rows = _parse(text, delimiter, source, strict=False)
        if any("\n" in cell or "\r" in cell for row in rows for cell in row):
            raise
        return rows, delimiter


def _decode(content: bytes, source: str, reading: Reading) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:2000]
    if encoding is None and head.count(0) > len(head) / 5:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding is None:
            if reading.encoding is None:
                _refuse_damaged_utf8(content, source)
            encoding = reading.encoding or _code_page(content, source, reading)
    try:
        return content.decode(encoding)
    except UnicodeError:
        raise InputError(
            f"{source} is not valid {encoding} text. Save it as UTF-8, or name its code page "
            "with --encoding."
        ) from None


def _refuse_damaged_utf8(content: bytes, source: str) -> None:
    """Reading UTF-8 with a stray byte as a code page would garble every other accent."""
    text = content.decode("utf-8", errors="replace")
    accents = len(text) - len(text.encode("ascii", errors="ignore"))
    if accents > 2 * text.count("\ufffd"):
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            f"{source}, row {row}: a character is not UTF-8, though the rest of the file is. "
            "Retype it, or name the file's code page with --encoding."
        )


def _code_page(content: bytes, source: str, reading: Reading) -> str:
    lines = b"\n".join(itertools.islice((x for x in content.splitlines() if not x.isascii()), 500))
    encoding = "cp1252"
    if _NOT_WESTERN.search(lines.decode(encoding, errors="replace")):
        from charset_normalizer import from_bytes

        best = from_bytes(lines, cp_isolation=_CODE_PAGES, threshold=1).best()
        encoding = best.encoding if best else encoding
    reading.notices.append(
        f"{source} is not UTF-8, so it was read as {encoding}. If names look wrong, give its code "
        "page with --encoding."
    )
    return encoding


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    stream = io.StringIO(text, newline="")
    return csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _fit(sample: str, delimiter: str) -> tuple[int, int]:
    """How well a delimiter splits the text: known headers first, then rows of equal width."""
    try:
        rows = [row for row in itertools.islice(_reader(sample, delimiter), 200) if len(row) > 1]
    except csv.Error:
        return (0, 0)
    known = (sum(header_key(cell[:80]) in KNOWN for cell in row[:50]) for row in rows[:30])
    headers = max(known, default=0)
    return headers if headers > 1 else 0, max(Counter(map(len, rows)).values(), default=0)


def _parse(text: str, delimiter: str, source: str, strict: bool) -> list[list[str]]:
    rows: list[list[str]] = []
    shared: dict[str, str] = {}  # Long files repeat few values; sharing them saves most memory.
    try:
        for row in _reader(text.replace("\r\r\n", "\n"), delimiter, strict):
            rows.append([shared.get(x) or shared.setdefault(x, unguard(x.strip())) for x in row])
    except csv.Error as error:
        raise InputError(
            f"{source}, row {len(rows) + 1}: cannot be split into cells ({error}). Look for a "
            "quotation mark that is not closed."
        ) from None
    return rows
