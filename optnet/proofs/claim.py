"""A claim: one thing that optnet asserts, with all that it depends on and what it rests on."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Ground = Literal["certificate", "exact", "solver", "floats", "found"]
Scope = Mapping[str, object]

# Only the first two may be called proved.
GROUNDS: dict[Ground, str] = {
    "certificate": "proved by a certificate",
    "exact": "proved in exact arithmetic",
    "solver": "on a solver's word",
    "floats": "computed in floating point",
    "found": "seen in a search",
}


@dataclass(frozen=True)
class Claim:
    """`fact` is a sentence without its full stop, which is true when it is quoted alone.

    `scope` holds all that it depends on, at full precision.
    """

    fact: str
    scope: Scope
    ground: Ground

    @property
    def proved(self) -> bool:
        return self.ground in ("certificate", "exact")

    @property
    def statement(self) -> str:
        """The fact and its ground, as one sentence."""
        return f"{self.fact} ({GROUNDS[self.ground]})."

    def to_dict(self) -> dict[str, object]:
        return {"statement": self.statement, "scope": dict(self.scope), "ground": self.ground}

    def __str__(self) -> str:
        return self.statement
