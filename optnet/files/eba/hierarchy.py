"""From exposure codes, some of them parts of others, to classes that count each amount once."""

from collections.abc import Collection

import pandas as pd

from optnet.files.eba.layouts import WHOLE_OF
from optnet.files.eba.ledger import Ledger

TOTAL = 0
CHECK = "the total that the classes are held against"
NO_CLASS = "not used: it belongs to no class"
INSTITUTIONS_REPLACED = "not used: institutions, for which interbank assets stand"

# The hierarchy is resolved within one approach, since IRB and standardised rows differ in detail.
_BOOK = ["bank", "period", "scenario", "item", "approach"]


def whole_of(code: int) -> int | None:
    """The exposure of which this one is a part: 4110 is in 4100, which is in 4000."""
    if code < 1000:
        return WHOLE_OF.get(code)
    return next((code - code % unit for unit in (10, 100, 1000) if code % unit), None)


def lineage(code: int) -> list[int]:
    """The code, and each exposure that holds it, from the narrowest to the widest."""
    whole = whole_of(code)
    return [code] if whole is None else [code, *lineage(whole)]


def widest(codes: Collection[int]) -> list[int]:
    """The codes that are part of no other among them."""
    given = set(codes) - {TOTAL}
    return sorted(code for code in given if given.isdisjoint(lineage(code)[1:]))


def classify(ledger: Ledger, rows: pd.DataFrame, classes: Collection[int]) -> pd.DataFrame:
    """The rows that make up the classes, each with its class in the column `code`.

    A bank's class is its own row where it has one, and otherwise the widest parts that it has.
    """
    books = rows.groupby(_BOOK).ngroup().tolist()
    exposures = rows["exposure"].tolist()
    given = set(zip(books, exposures, strict=True))
    paths = {code: _path(code, classes) for code in set(exposures)}

    def covered_by(book: int, exposure: int) -> int:
        return next((x for x in reversed(paths[exposure][1:]) if (book, x) in given), 0)

    rows = rows.assign(
        code=[paths[exposure][-1] if paths[exposure] else 0 for exposure in exposures],
        whole=list(map(covered_by, books, exposures)),
    )
    parts = rows[rows["whole"] != 0]
    ledger.record(parts, parts["whole"].map("not used: a part of exposure {}".format))
    unplaced = rows[rows["code"] == 0]
    divided = {whole for code in classes for whole in lineage(code)[1:]}
    ledger.record(unplaced[unplaced["exposure"] == TOTAL], CHECK)
    ledger.record(unplaced[unplaced["exposure"].isin(divided)], "not used: the classes divide it")
    ledger.record(unplaced, NO_CLASS)
    return rows[(rows["code"] != 0) & (rows["whole"] == 0)]


def _path(code: int, classes: Collection[int]) -> list[int]:
    """The code's lineage as far as its class. It is empty if the code is in no class."""
    line = lineage(code)
    return next((line[: step + 1] for step, whole in enumerate(line) if whole in classes), [])
