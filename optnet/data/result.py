"""What every analysis returns: a conclusion, tables, what was proved and what was assumed."""

from __future__ import annotations

import html
import numbers
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from optnet.data.network import Network
from optnet.data.system import System

FORMAT = 1
_SHOWN_ROWS = 60


@dataclass(frozen=True, eq=False)
class Table:
    """A titled DataFrame. `shares` names the columns of fractions, shown as percentages.

    A screen or page shows the first `rows` rows, without the `hidden` columns; files get it all.
    With `rows=0` the table goes to files alone.
    """

    title: str
    frame: pd.DataFrame
    shares: tuple[str, ...] = ()
    hidden: tuple[str, ...] = ()
    rows: int = _SHOWN_ROWS
    note: str = ""

    def text(self, rows: int | None = None) -> pd.DataFrame:
        """The cells as they are shown to a reader."""
        frame = self.frame.head(self.rows if rows is None else rows)
        return pd.DataFrame(
            {
                str(name).replace("_", " "): [
                    f"{value:.10g}"
                    if name in ("theta", "beta") and is_number(value) and value == value
                    else show(value, name in self.shares)
                    for value in frame[name].tolist()
                ]
                for name in frame.columns
                if name not in self.hidden
            },
            dtype=object,
        )

    def numeric(self) -> list[bool]:
        """For each shown column, whether it holds numbers and so aligns to the right."""
        return [
            any(is_number(value) for value in self.frame[name].head(_SHOWN_ROWS).tolist())
            for name in self.frame.columns
            if name not in self.hidden
        ]

    @property
    def footnote(self) -> str:
        cut = len(self.frame) > self.rows
        shown = f"The first {self.rows} of {len(self.frame):,} rows." if cut else ""
        return f"{self.note} {shown}".strip()


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def show(value: Any, share: bool = False) -> str:
    """One cell for a reader. A number that is not zero is never shown as zero."""
    if value is None or value is pd.NA or (isinstance(value, float) and np.isnan(value)):
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not is_number(value):
        return str(value)
    if share:
        return f"{100 * value:.1e}%" if 0 < abs(value) < 5e-5 else f"{value:.2%}"
    if abs(value) >= 1e12:
        return f"{value:.7g}"
    if isinstance(value, numbers.Integral) or value == 0 or abs(value) >= 1e8:
        return f"{round(value):,}"
    return f"{value:,.2f}" if abs(value) >= 1 else f"{value:.4g}"


def plain(value: Any) -> Any:
    """A value in JSON's own types, with `None` for whatever is undefined."""
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    undefined = value is pd.NA or (isinstance(value, float) and not np.isfinite(value))
    return None if undefined else value


@dataclass(frozen=True, eq=False, repr=False)
class Result(ABC):
    """A finished analysis of `system`, run with `settings`."""

    system: System
    settings: Mapping[str, Any] = field(kw_only=True)

    @property
    @abstractmethod
    def conclusion(self) -> str:
        """The answer, in a few sentences."""

    @abstractmethod
    def tables(self) -> dict[str, Table]:
        """The tables, under the names of their files."""

    @abstractmethod
    def _facts(self) -> dict[str, Any]:
        """The keys of `to_dict` that are this analysis's own."""

    @property
    def proved(self) -> list[str]:
        """What is proved, and what is not."""
        return []

    @property
    def assumptions(self) -> list[str]:
        return list(self.system.assumptions)

    @property
    def passed(self) -> bool:
        """False if one of optnet's own checks failed."""
        return True

    def networks(self) -> dict[str, Network]:
        """The networks worth keeping, under the names of their files."""
        return {}

    def certificates(self) -> dict[str, dict[str, Any]]:
        """The certificates, under the names of their files."""
        return {}

    def models(self) -> dict[str, Callable[[], Any]]:
        """Builders of the Pyomo models behind the result, the main one first."""
        return {}

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        facts: dict[str, Any] = plain(
            {
                "format": FORMAT,
                "conclusion": self.conclusion,
                "system": self.system.label,
                "synthetic": self.system.synthetic,
                **self._facts(),
                "proved": self.proved,
                "assumptions": self.assumptions,
                "settings": self.settings,
            }
        )
        return facts

    def shown_tables(self) -> list[Table]:
        return [table for table in self.tables().values() if table.rows and len(table.frame)]

    def remarks(self) -> dict[str, list[str]]:
        both = {"What is proved": self.proved, "Assumptions": self.assumptions}
        return {heading: lines for heading, lines in both.items() if lines}

    def __repr__(self) -> str:
        parts = [textwrap.fill(self.conclusion, 100)]
        for table in self.shown_tables():
            body = table.text().to_string(index=False, max_colwidth=60)
            parts.append(f"{table.title}\n{body}\n{table.footnote}".rstrip())
        for heading, lines in self.remarks().items():
            items = (textwrap.fill(f"- {line}", 100, subsequent_indent="  ") for line in lines)
            parts.append("\n".join([heading, *items]))
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>{html.escape(self.conclusion)}</strong></p>"]
        for table in self.shown_tables():
            parts.append(f"<h4>{html.escape(table.title)}</h4>{table.text().to_html(index=False)}")
            parts.append(f"<p>{html.escape(table.footnote)}</p>")
        for heading, lines in self.remarks().items():
            items = "".join(f"<li>{html.escape(line)}</li>" for line in lines)
            parts.append(f"<h4>{heading}</h4><ul>{items}</ul>")
        # The classes stop a notebook from typesetting a name that holds dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
