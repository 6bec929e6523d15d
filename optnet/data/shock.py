"""A fall in the value of external assets."""

from dataclasses import dataclass

from optnet.data.arrays import Floats, lock


@dataclass(frozen=True, eq=False)
class Shock:
    """Declines as fractions, at most 1: one per class, or one row of them per bank."""

    decline: Floats
    description: str

    def __post_init__(self) -> None:
        lock(self.decline)
