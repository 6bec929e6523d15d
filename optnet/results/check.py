"""The verdict on a certificate."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from optnet.data.stored import FORMAT


@dataclass(frozen=True, repr=False)
class Check:
    """`reason` says what was proved, or why nothing was; `inputs` sums up what it is about."""

    valid: bool
    reason: str
    inputs: Mapping[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self)}

    def __bool__(self) -> bool:
        return self.valid

    def __repr__(self) -> str:
        about = (f"  {key.replace('_', ' ')}: {value}" for key, value in self.inputs.items())
        return "\n".join([f"{'Valid' if self.valid else 'Not valid'}. {self.reason}", *about])
