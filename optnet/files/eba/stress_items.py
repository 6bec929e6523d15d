"""Which items and dates of a stress test to read: its layout, as the user's options amend it."""

from collections.abc import Sequence
from typing import NamedTuple

from optnet.errors import InputError, listing
from optnet.files.eba import layouts
from optnet.files.eba.hierarchy import lineage
from optnet.files.eba.layouts import Date, Line, StressTest
from optnet.files.eba.ledger import require_date, require_items
from optnet.files.eba.rows import Database


class StressOptions(NamedTuple):
    """What the user chose. None leaves the choice to the layout."""

    items: str | Sequence[int] | None = None
    counterparty_items: str | Sequence[int] | None = None
    summary_prefix: int | None = None
    start: int | None = None
    start_scenario: int | None = None
    end: int | None = None
    scenario: int | None = None


class StressItems(NamedTuple):
    """`provisions` maps each item of provisions to the item of exposures that it covers.

    `interbank` is read from `counterparty` if it is credit institutions, or else from `exposures`.
    """

    start: Date
    end: Date
    exposures: list[int]
    provisions: dict[int, int]
    counterparty: list[int]
    summary: dict[str, int]
    interbank: int
    paper_classes: bool
    counterparty_classes: tuple[int, ...]


def stress_items(
    database: Database, year: int, interbank: int | None, options: StressOptions
) -> StressItems:
    """What to read, once the files are seen to have it."""
    layout = _layout(year)
    held = set(database.rows["item"].unique().tolist())

    def find(line: Line, year: int = year) -> int:
        """A line's item, with as many digits as the files give it."""
        spellings = (line.item(year, digits) for digits in (layout.line_digits, 2, 3))
        return next((x for x in spellings if x in held), line.item(year, layout.line_digits))

    usual = list(map(find, layouts.EXPOSURES))
    exposures = _listed(options.items) or usual
    covers = zip(map(find, layouts.PROVISIONS), usual, strict=True)
    provisions = {item: of for item, of in covers if of in exposures and not layout.as_paper}
    chosen = _listed(options.counterparty_items)
    counterparty = chosen or list(map(find, layouts.BY_COUNTERPARTY))
    if not chosen and (year > layouts.LAST_BY_COUNTERPARTY or held.isdisjoint(counterparty)):
        counterparty = []
    if interbank is None:
        interbank = layouts.CREDIT_INSTITUTIONS if counterparty else layouts.INSTITUTIONS
    prefix = options.summary_prefix or year % 100 * 100 + layouts.SUMMARY_TEMPLATE
    summary_year, template = divmod(prefix, 100)
    summary = {x: find(Line(template, n), summary_year) for x, n in layouts.SUMMARY_LINES.items()}

    start, end = layout.start, layout.end
    items = StressItems(
        start=Date(options.start or start.period, options.start_scenario or start.scenario),
        end=Date(options.end or end.period, options.scenario or end.scenario),
        exposures=exposures,
        provisions=provisions,
        counterparty=counterparty,
        summary=summary,
        interbank=interbank,
        paper_classes=layout.as_paper,
        counterparty_classes=layouts.COUNTERPARTY_CLASSES if layout.as_paper or chosen else (),
    )
    _require(database, items, each_approach=not layout.as_paper and options.items is None)
    return items


def _layout(year: int) -> StressTest:
    """A year that has no layout is taken to run three years on from actual figures, as all have."""
    usual = StressTest(Date((year - 1) * 100 + 12, 1), Date((year + 2) * 100 + 12, 3), 3)
    return layouts.STRESS_TESTS.get(year, usual)


def _listed(given: str | Sequence[int] | None) -> list[int]:
    if given is None:
        return []
    text = given if isinstance(given, str | int) else ",".join(map(str, given))
    words = str(text).replace(",", " ").split()
    if not words or not all(word.isdecimal() for word in words):
        raise InputError(f"Cannot read the items '{given}'. Write them as 183203,183303.")
    return list(dict.fromkeys(map(int, words)))


def _require(database: Database, items: StressItems, each_approach: bool) -> None:
    if any(code in layouts.LABELS for code in lineage(items.interbank)):
        raise InputError(
            f"Exposure {items.interbank} is an external class, or a part of one. Try --interbank "
            f"{layouts.INSTITUTIONS}."
        )
    if "exposure" not in database.headed:
        raise InputError(
            f"{listing(database.rows['source'].unique())}: no column is headed Exposure. "
            f"{database.contents()} Give the exercise's credit files too."
        )
    remedy = "Give the exercise's credit files, or set --year or --items."
    require_items(database, items.exposures, "exposures by class", remedy)
    if each_approach:
        for item, other in zip(items.exposures, items.exposures[::-1], strict=True):
            remedy = f"Give both credit files, or read one approach alone with --items {other}."
            require_items(database, [item], "the exposures of one approach", remedy)
    remedy = "Give the exercise's TRA_OTH.csv too, or set --summary-prefix."
    require_items(database, [items.summary["tier1"]], "Tier 1 capital", remedy)

    remedy = "Set --start, --start-scenario, --end or --scenario."
    require_date(database, items.exposures, items.start, remedy)
    require_date(database, [*items.exposures, *items.provisions], items.end, remedy)
    require_date(database, [items.summary["tier1"]], items.start, remedy)
