"""Which column plays which role: the one that the user names, or else the one with its header."""

import difflib
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from optnet.data.account import AMOUNTS, CLASS, LEFT_OUT
from optnet.errors import InputError, listing
from optnet.files.words import KNOWN, LIKELY, SYNONYMS
from optnet.sheets.numbers import is_number, readings
from optnet.sheets.sheet import Column, Fault, Sheet
from optnet.sheets.units import unit_alone, unit_of
from optnet.sheets.words import header_key, loose

_LABELS = ("bank", "asset", "lender", "borrower")
_SUMMED = (*AMOUNTS, "amount", CLASS)


def columns_named(sheet: Sheet, name: str) -> list[Column]:
    """The columns that answer best to a name: as typed, but for case, or by code or description."""
    tests = (
        lambda column: column.header == name,
        lambda column: loose(column.header) == loose(name),
        lambda column: column.key == loose(name),
        lambda column: loose(column.below) == loose(name),
    )
    # A column with two roles is in the sheet twice.
    columns = {id(column.cells): column for column in reversed(sheet.columns)}.values()
    for test in tests if loose(name) else tests[:1]:
        if found := list(filter(test, columns)):
            return found[::-1]
    return []


def resolve(sheet: Sheet, text: str) -> list[Column]:
    """The columns of 'A' or 'A+B', or none if one of them is absent."""
    whole = [x for x in sheet.columns if x.header.casefold() == text.casefold()]
    names = [text] if whole else [name.strip() for name in text.split("+")]
    found = [columns_named(sheet, name) for name in names]
    for name, columns in zip(names, found, strict=True):
        if len(columns) > 1:
            headers = listing(f"'{column.header}'" for column in columns)
            raise sheet.error(f"{name} could be {headers}. Name one in full, or rename one.")
    return [columns[0] for columns in found] if all(found) else []


def give(sheet: Sheet, columns: Sequence[Column], role: str, label: str) -> Sheet:
    """Columns that the user named take the role. One that has a role already is copied."""
    if len(columns) > 1 and role not in _SUMMED:
        raise sheet.error(f"only amounts can be added up, and {role} is none. Name one column.")
    if len(set(columns)) < len(columns):
        raise sheet.error(f"{label} adds a column to itself. Name each once.")
    cast = {column: replace(column, role=role, label=label) for column in columns}
    copies = [cast.pop(column) for column in columns if column.label]
    return sheet.with_columns([*sheet.swapping(cast).columns, *copies])


def assign(sheet: Sheet, roles: Iterable[str], chosen: Mapping[str, str]) -> Sheet:
    """Fill each role that can be filled. One that the user chose to leave empty stays so."""
    wanted = [role for role in roles if chosen.get(role) != "" and not sheet.playing(role)]
    for role in wanted:
        if role in chosen:
            sheet = give(sheet, resolve(sheet, chosen[role]), role, role)
    for role in wanted:
        if not sheet.playing(role):
            sheet = _by_header(sheet, role)
    return sheet


def with_key(sheet: Sheet, role: str = "bank") -> Sheet:
    """Lacking a column for its labels, a table has them in an unheaded first one, or as names."""
    if sheet.playing(role):
        return sheet
    if unheaded := [column for column in sheet.playing("") if not column.header]:
        return sheet.casting(unheaded[:1], role)
    names = [replace(column, role=role) for column in sheet.playing("name")]
    first = sheet.columns[0]
    only_a_unit = "(" not in first.header.lstrip("(") and unit_alone(first.header).power
    if only_a_unit and not (names or first.role or is_number(first.text(0))):
        return sheet.casting([first], role)
    return sheet.with_columns([*sheet.columns, *names])


def leave_out(sheet: Sheet, columns: Sequence[Column], why: str, quiet: bool = False) -> Sheet:
    if not columns:
        return sheet
    names = listing((f"'{column.header[:60]}'" for column in columns), 8)
    return sheet.casting(columns, LEFT_OUT).noting(f"left out {names}: {why}.", quiet=quiet)


def leave_out_spare(sheet: Sheet) -> Sheet:
    spare = sheet.playing("")
    return leave_out(sheet, spare, f"optnet does not use {'it' if len(spare) == 1 else 'them'}")


def require(sheet: Sheet, *roles: str) -> Sheet:
    if absent := [role for role in roles if not sheet.playing(role)]:
        raise missing(sheet, absent)
    return sheet


def missing(
    sheet: Sheet, roles: Sequence[str], also: Sequence[str] = (), more: str = ""
) -> InputError:
    """Lists the headers, and shows the flag with the likely ones filled in, for `also` too."""
    if _has_no_header(sheet):
        return sheet.error(
            f"its first row, {headers_of(sheet)}, holds figures. Add a header row above it, with "
            f"{listing(roles)} in it.{more * ('--' not in more)}"
        )
    likely = guesses(sheet, roles, also)
    if "decline" in likely and _never_positive(sheet, likely["decline"]):
        likely["change"] = likely.pop("decline")
    flag = quoted(",".join(f"{role}={header}" for role, header in likely.items()))
    return sheet.error(
        f"no column is headed {' or '.join(roles)}. The headers found are {headers_of(sheet)}. "
        f"Say which is which, as in --columns {flag}.{more}"
    )


def guesses(sheet: Sheet, roles: Sequence[str], also: Sequence[str]) -> dict[str, str]:
    """The likely header for each role. One of `also` is left out if it has none."""
    found: dict[str, str] = {}
    for role in (role for role in SYNONYMS if role in (*roles, *also)):
        guess = _likely(sheet, role, set(found.values()), role in roles)
        if guess or role in roles:
            found[role] = guess or "COLUMN"
    return found


def not_found(sheet: Sheet, text: str, flag: str) -> InputError:
    """The error for a name in a flag that is no column's."""
    name = next((x.strip() for x in text.split("+") if not columns_named(sheet, x.strip())), text)
    return sheet.error(
        f"{flag} names '{name}', but no column has that header.{did_you_mean(name, sheet.header)} "
        f"The headers found are {headers_of(sheet)}."
    )


def did_you_mean(name: str, choices: Sequence[str]) -> str:
    spelling = {choice.casefold(): choice for choice in choices[:2000]}
    near = difflib.get_close_matches(name.casefold(), spelling, 1)
    return f" Did you mean {spelling[near[0]]}?" if near else ""


def headers_of(sheet: Sheet) -> str:
    return listing(dict.fromkeys(f"'{header[:40]}'" for header in sheet.header if header), 30)


def quoted(text: str) -> str:
    """A flag's value as it is typed in a shell."""
    return shlex.quote(text) if "'" in text else f"'{text}'"


def _has_no_header(sheet: Sheet) -> bool:
    """Naming such a table's columns by their first cells would lose a row. Years are headers."""
    figures = [x for x in sheet.header if is_number(x) and not re.fullmatch(r"(19|20)\d\d", x)]
    return bool(figures) and not any(column.key in KNOWN for column in sheet.columns)


def _never_positive(sheet: Sheet, header: str) -> bool:
    texts = [text for column in columns_named(sheet, header) for text in column.texts()]
    values = [readings(text).point or readings(text).comma or 0 for text in texts[:1000]]
    return min(values, default=0) < 0 and max(values) <= 0


def _by_header(sheet: Sheet, role: str) -> Sheet:
    spare = [(column.key, column) for column in sheet.playing("")]
    found = [column for word in SYNONYMS[role] for key, column in spare if key == word]
    if role in AMOUNTS:
        # 'CET1 (%)' gives way to 'CET1 (EUR m)'.
        found = [x for x in found if not unit_of(x.header).over(unit_alone(x.below)).ratio] or found
    if len(rivals := [column for column in found if column.key == found[0].key]) > 1:
        flag = quoted(f"{role}={rivals[-1].header}")
        alike = rivals[0].header == rivals[-1].header
        remedy = "Keep one." if alike else f"Choose one, as in --columns {flag}."
        sheet = sheet.faulting([Fault(0, f"more than one column is headed {role}. {remedy}")])
    return sheet.casting(found[:1], role)


def _likely(sheet: Sheet, role: str, taken: set[str], needed: bool) -> str | None:
    """By its header or description; or, for a role that is `needed`, by what the column holds."""
    spare = [x for x in sheet.columns if x.header and x.header not in taken]
    spare = [x for x in spare if x.role not in (*SYNONYMS, "period", CLASS)]
    words = (*SYNONYMS[role], *LIKELY.get(role, ()))
    by_word = {header_key(text): x.header for x in spare for text in (x.below, x.header) if text}
    if known := [by_word[word] for word in words if word in by_word]:
        return "+".join(dict.fromkeys(known)) if role == "interbank_assets" else known[0]
    amounts = [key for key, x in by_word.items() if role not in AMOUNTS or not unit_of(x).ratio]
    if role in AMOUNTS and (within := [x for x in amounts if words[0] in x]):
        return by_word[within[-1]]
    if near := difflib.get_close_matches(words[0], amounts, 1, cutoff=0.7 if needed else 0.85):
        return by_word[near[0]]
    if not needed:
        return None
    figures = [x for x in spare if is_number(x.text(0))]
    if role in _LABELS:
        texts = [x for x in spare if x not in figures]
        return next((x.header for x in (spare if role == "bank" else texts or spare)), None)
    any_will_do = role in ("amount", "decline") or len(figures) == 1
    return figures[-1].header if figures and any_will_do else None
