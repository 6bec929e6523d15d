"""What every analysis returns: a conclusion, tables, what was proved and what was assumed."""

from __future__ import annotations

import html
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from optnet.console import showable
from optnet.data.network import Network
from optnet.data.stored import FORMAT, plain
from optnet.data.system import System
from optnet.proofs.claim import Claim
from optnet.results.table import Table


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
    def claims(self) -> list[Claim]:
        """All that the result asserts, each with its scope and its ground."""
        return []

    @property
    def proved(self) -> list[str]:
        """The sentences of `claims`."""
        return [claim.statement for claim in self.claims]

    @property
    def warnings(self) -> list[str]:
        """Why the result could mislead, if it could."""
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
                "claims": [claim.to_dict() for claim in self.claims],
                "proved": self.proved,
                "warnings": self.warnings,
                "assumptions": self.assumptions,
                "settings": self.settings,
            }
        )
        return facts

    def shown_tables(self) -> list[Table]:
        return [table for table in self.tables().values() if table.rows and len(table.frame)]

    def remarks(self) -> dict[str, list[str]]:
        every = {
            "What is proved": self.proved,
            "Warnings": self.warnings,
            "Assumptions": self.assumptions,
        }
        return {heading: lines for heading, lines in every.items() if lines}

    def __repr__(self) -> str:
        parts = [textwrap.fill(self.conclusion, 100)]
        for table in self.shown_tables():
            body = table.text().to_string(index=False, max_colwidth=60)
            parts.append(f"{table.title}\n{body}\n{table.footnote}".rstrip())
        for heading, lines in self.remarks().items():
            items = (textwrap.fill(f"- {line}", 100, subsequent_indent="  ") for line in lines)
            parts.append("\n".join([heading, *items]))
        return showable("\n\n".join(parts))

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
