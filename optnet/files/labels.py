"""Columns of names: none blank, none repeated, and each matched to a bank or a class."""

import re
from collections.abc import Sequence

import numpy as np

from optnet.data.arrays import Indices
from optnet.errors import listing
from optnet.files.roles import did_you_mean
from optnet.sheets.sheet import Column, Fault
from optnet.sheets.words import folded, loose, tidy

_CODED = re.compile(r"([A-Z0-9]{2,3}): .+")
_MOST_COMPARED = 20_000


def label_faults(column: Column, what: str, unique: bool = True, remedy: str = "") -> list[Fault]:
    labels = column.texts()
    joined = ",".join(labels)
    keys = labels if tidy(joined) == joined else list(map(tidy, labels))
    if "" not in keys and (not unique or len(set(keys)) == len(keys)):
        return []
    faults, rows = [], column.rows.tolist()
    first: dict[str, int] = {}
    for label, key, row in zip(labels, keys, rows, strict=True):
        if not key:
            faults.append(Fault(row, f"the {what} is blank. Name it, or delete the row."))
        elif unique and first.setdefault(key, row) != row:
            also = f"{what} {label[:60]} is also in row {first[key]}. Keep one row.{remedy}"
            faults.append(Fault(row, also))
    return faults


def alike(labels: Sequence[str], what: str) -> list[str]:
    """A notice for labels that differ only in case or punctuation, and so may be one."""
    first: dict[str, str] = {}
    pairs = ((first.setdefault(loose(x) or x, x), x) for x in labels[:_MOST_COMPARED])
    slips = [(x, y) for x, y in pairs if x != y and not any(map(str.isdigit, x))]
    return [
        f"'{x}' and '{y}' were read as two {what}. If not, spell them alike." for x, y in slips[:5]
    ]


def positions(labels: Sequence[str], known: Sequence[str]) -> Indices:
    """Each label's position among `known`, or -1. Case and spacing may differ.

    'DE: Germany', as statistical offices write it, is DE.
    """
    if tuple(labels) == tuple(known):
        return np.arange(len(known))
    position = {label: at for at, label in enumerate(known)}
    if strangers := set(labels) - position.keys():
        alike: dict[str, list[int]] = {}
        for at, label in enumerate(known):
            alike.setdefault(folded(label), []).append(at)
        for label in strangers:
            if len(matches := alike.get(folded(label), [])) == 1:
                position[label] = matches[0]
            elif (coded := _CODED.fullmatch(label)) and coded[1] in position:
                position[label] = position[coded[1]]
    return np.array([position.get(label, -1) for label in labels], dtype=np.intp)


def unknown_faults(
    labels: Sequence[str], rows: Sequence[int], found: Indices, known: Sequence[str], what: str
) -> list[Fault]:
    """A fault for each label that has no position, at its first row."""
    unknown = {
        labels[at]: rows[at] for at in np.flatnonzero(found < 0).tolist()[::-1] if labels[at]
    }
    choices = f" The choices are {listing(known, 8)}." if unknown else ""
    faults = []
    for label, row in list(unknown.items())[-1000:]:
        hint = (len(unknown) < 20 and did_you_mean(label, known)) or choices
        faults.append(Fault(row, f"unknown {what} {label[:60]}.{hint}"))
    return faults


def match(
    labels: Sequence[str], rows: Sequence[int], known: Sequence[str], what: str
) -> tuple[Indices, list[Fault]]:
    """The labels' positions, where each must be known and no two may mean the same thing."""
    found = positions(labels, known)
    faults = unknown_faults(labels, rows, found, known, what)
    if np.bincount(found + 1).max(initial=0) <= 1:
        return found, faults
    first: dict[int, int] = {}
    for at, position in enumerate(found.tolist()):
        earlier = first.setdefault(position, at)
        # The same label in two rows is a fault that `label_faults` finds.
        if position >= 0 and earlier != at and not (rows[at] and labels[earlier] == labels[at]):
            faults.append(Fault(rows[at], f"{what} {known[position]} is given twice."))
    return found, faults
