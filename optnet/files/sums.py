"""Rows and columns that add up others, and would count their amounts twice."""

import itertools
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from optnet.data.arrays import Floats, Mask
from optnet.files.roles import quoted
from optnet.files.words import AGGREGATE, NEVER_A_BANK, SUBTOTAL, is_total

_MOST_LINES, _MOST_PARTS = 50_000, 12


class Sums(NamedTuple):
    """Which lines to leave out, the notices that say so, and the doubts about those kept."""

    dropped: Mask
    notices: list[str]
    doubts: list[str]


def named_like(pattern: re.Pattern[str], labels: Sequence[str]) -> Mask:
    """Which labels match, found in one pass over a million of them."""
    lines = "\n".join(labels)
    if lines.count("\n") >= len(labels) or max(map(len, labels), default=0) > 80:
        lines = "\n".join(label[:80].replace("\n", " ") for label in labels)
    if lines.replace("\n", "").isdecimal():
        return np.zeros(len(labels), dtype=bool)
    lines = lines.casefold().replace("_", " ")
    found = {match[0] for match in pattern.finditer(lines)}
    if not found:
        return np.zeros(len(labels), dtype=bool)
    return np.fromiter(map(found.__contains__, lines.split("\n")), bool, len(labels))


def is_sum(line: Floats, parts: Floats, named: bool = True) -> bool:
    """Whether a line is the sum of the rows of `parts`, wherever it has a figure.

    Published totals are rounded apart from their parts. Only a line that is `named` as a total
    gets the benefit of rounding that is large beside the sum.
    """
    given = np.isfinite(line)
    line, parts = line[given], _zeroed(parts[:, given])
    total = parts.sum(axis=0)
    whole = np.all(parts == parts.round(), axis=0) & (line == line.round())
    rounding = np.where(whole, 0.5, 0.005) * min(len(parts) + 1, 4) ** 0.5
    size = np.abs(total)
    slack = 1e-3 * size + rounding if named else np.minimum(rounding, 2e-3 * size) + 1e-9 * size
    return bool(line.any() and np.all(np.abs(line - total) <= slack))


def aggregate_lines(
    labels: Sequence[str], values: Floats, what: str, real: Collection[str] = ()
) -> Sums:
    """The rows of `values` that are named as aggregates and sum the rest. The `real` never are."""
    free = np.array([label not in real for label in labels]) if real else np.ones(len(labels), bool)
    never = named_like(NEVER_A_BANK, labels) & free
    likely = named_like(AGGREGATE, labels) & free
    partial = named_like(SUBTOTAL, labels) & free
    blank = np.array([not label for label in labels])
    candidates = never | likely | partial | blank
    dropped, notices, doubts = never.copy(), [], []
    if not values.size or candidates.all():
        return Sums(np.zeros(len(labels), bool), [], [])
    # Where there are several subtotals, one may be of a single row.
    least = 1 if np.count_nonzero(partial & ~likely) > 1 else 2
    for at in np.flatnonzero(candidates)[:200].tolist():
        summed = _sums_others(at, values, candidates, partial[at], least if partial[at] else 2)
        dropped[at] |= summed or (likely[at] and _covers(values[at], values[~candidates]))
        name = f"the {what} '{labels[at]}'" if labels[at] else f"a {what} with no label"
        if dropped[at]:
            why = "it is the sum of others" if summed else "it is an aggregate"
            notices.append(f"left out {name}: {why}.")
        elif likely[at]:
            doubts.append(
                f"{name} is not the sum of the others, so it was kept. If it is an aggregate, "
                f"leave it out with --where {quoted(f'bank!={labels[at]}')}."
            )
    equal = dict.fromkeys(_sums_of_runs(values, ~dropped), "of some next to it")
    equal |= dict.fromkeys(_half_of_all(values, ~dropped & free, least=3), "of the others")
    for at in (at for at in equal if free[at]):
        doubts.append(
            f"the {what} '{labels[at]}' equals the sum {equal[at]}, but was kept. If it is an "
            f"aggregate, leave it out with --where {quoted(f'bank!={labels[at]}')}."
        )
    return Sums(dropped, notices, doubts)


def total_columns(headers: Sequence[str], values: Floats) -> Sums:
    """The columns that sum others: those named as totals, and one that sums two in every row."""
    lines = values.T
    named = np.array([is_total(header) for header in headers])
    dropped = np.zeros(len(headers), dtype=bool)
    for at in np.flatnonzero(named)[:200].tolist():
        in_a_run = _sums_others(at, lines, named, subtotal=True, least=1)
        dropped[at] = in_a_run or _sums_some(lines[at], lines[~named])
    # 'Total' may add up 'Total loans' and 'Total bonds', which are then classes.
    for at in _half_of_all(lines, ~dropped, least=1):
        parts = np.delete(lines, [at, *np.flatnonzero(dropped)], axis=0)
        filled = np.count_nonzero(_zeroed(parts), axis=0)
        in_every_row = filled.any() and np.all((filled > 1) | (filled == 0))
        if in_every_row or (named[at] and len(parts) > 1):
            dropped[at] = True
            break
    notices = [
        f"left out '{headers[at]}': it is the sum of other columns. To keep it, name the classes "
        "with --classes."
        for at in np.flatnonzero(dropped).tolist()
    ]
    return Sums(dropped, notices, _unnamed_subtotals(headers, lines, ~dropped))


def _sums_others(at: int, lines: Floats, candidates: Mask, subtotal: bool, least: int = 2) -> bool:
    """Whether a line sums all the ordinary ones; or, as a subtotal, those just before or after."""
    others = np.arange(len(lines)) != at
    groups = [lines[~candidates]] + ([lines[others]] if others.sum() > 1 else [])
    if subtotal:
        marks = np.flatnonzero(candidates & others)
        start = marks[marks < at].max(initial=-1) + 1
        stop = marks[marks > at].min(initial=len(lines))
        # In a short run, some lines next to it may be no part of it.
        groups += [lines[first:at] for first in {start, *range(max(start, at - 20), at - 1)}]
        groups += [lines[at + 1 : last] for last in {stop, *range(at + 3, min(stop, at + 21))}]
    return any(len(group) >= least and is_sum(lines[at], group) for group in groups)


def _sums_some(line: Floats, parts: Floats) -> bool:
    """Whether a line sums two or more of a few `parts`, wherever they stand."""
    if not 1 < len(parts) <= _MOST_PARTS or np.unique(line).size < 3:
        return False
    choices = np.array(
        [x for x in itertools.product((False, True), repeat=len(parts)) if sum(x) > 1]
    )
    gaps = np.abs(choices @ _zeroed(parts[:, :50]) - _zeroed(line[:50])).sum(axis=1)
    chosen = parts[choices[gaps.argmin()]]
    several = np.count_nonzero(_zeroed(chosen).any(axis=1)) > 1
    return bool(several) and is_sum(line, chosen, named=False)


def _covers(line: Floats, parts: Floats) -> bool:
    """Whether a line has no figure below the sum of `parts`, as if it had some banks more."""
    return len(parts) > 2 and bool(np.all(np.isnan(line) | (line >= _zeroed(parts).sum(axis=0))))


def _sums_of_runs(lines: Floats, among: Mask) -> list[int]:
    """The lines that equal three or more just before or after them, in two columns or more."""
    if not 4 < among.sum() <= _MOST_LINES or lines.shape[1] < 2:
        return []
    figures, places = _zeroed(lines[among][:, :50]), np.flatnonzero(among)
    found: list[int] = []
    for ordered, place in ((figures, places), (figures[::-1], places[::-1])):
        # Sums of one column find the one run that could match; all the columns then test it.
        size = np.abs(ordered).sum(axis=1)
        before = size.cumsum() - size
        start = np.searchsorted(before, before - size * (1 + 1e-6))
        near = np.abs(before - before[start] - size) <= 1e-6 * size
        for at in np.flatnonzero(near & (np.arange(size.size) - start > 2))[:200]:
            run = ordered[start[at] : at]
            telling = np.unique(ordered[at][ordered[at] != 0]).size > 1
            if telling and run.any(axis=1).sum() > 2 and is_sum(ordered[at], run, named=False):
                found.append(int(place[at]))
    return found[:5]


def _half_of_all(lines: Floats, among: Mask, least: int) -> list[int]:
    """The lines that equal the sum of the others, of which at least `least` are not all zero."""
    figures = _zeroed(lines[among])
    if np.count_nonzero(figures.any(axis=1)) <= least:
        return []
    total = figures.sum(axis=0)
    near = np.all(np.abs(2 * figures - total) <= 3e-3 * np.abs(total), axis=1)
    return [
        int(np.flatnonzero(among)[at])
        for at in np.flatnonzero(near)[:5]
        if is_sum(figures[at], np.delete(figures, at, axis=0), named=False)
    ]


def _unnamed_subtotals(headers: Sequence[str], lines: Floats, kept: Mask) -> list[str]:
    """A notice for each column that equals a few of its neighbours together, in every row."""
    names = [header for header, stays in zip(headers, kept, strict=True) if stays][:100]
    figures = _zeroed(lines[kept][:100, :200])
    running = np.vstack([np.zeros(figures.shape[1]), figures.cumsum(axis=0)])
    notices = []
    for at, line in enumerate(figures if figures.shape[1] > 2 else []):
        # Row k of this is the sum of the columns between `at` and k.
        runs = np.abs(
            running - np.where(np.arange(len(running))[:, None] > at, running[at + 1], running[at])
        )
        for end in np.flatnonzero(np.all(np.abs(runs - line) <= 1e-6 * line, axis=1))[:1]:
            parts = slice(at + 1, end) if end > at else slice(end, at)
            if np.count_nonzero(figures[parts].any(axis=1)) > 1:
                notices.append(
                    f"'{names[at]}' equals {' + '.join(names[parts])}, but was kept. If it is "
                    "their sum, name the classes with --classes."
                )
    return notices


def _zeroed(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0)
