"""The verdict on a certificate."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from optnet.console import showable
from optnet.data.stored import FORMAT
from optnet.proofs.claim import Claim


@dataclass(frozen=True, repr=False)
class Check:
    """`reason` says what was proved, or why nothing was; `inputs` sums up what it is about."""

    valid: bool
    reason: str
    inputs: Mapping[str, object] = field(default_factory=dict)

    @property
    def claims(self) -> list[Claim]:
        """What the certificate proves, if it is valid."""
        return [Claim(self.reason.removesuffix("."), self.inputs, "certificate")] * self.valid

    @property
    def proved(self) -> list[str]:
        return [claim.statement for claim in self.claims]

    def to_dict(self) -> dict[str, object]:
        verdict = {"valid": self.valid, "reason": self.reason, "inputs": dict(self.inputs)}
        claims = [claim.to_dict() for claim in self.claims]
        return {"format": FORMAT, **verdict, "claims": claims, "proved": self.proved}

    def __bool__(self) -> bool:
        return self.valid

    def __repr__(self) -> str:
        about = (f"  {key.replace('_', ' ')}: {value}" for key, value in self.inputs.items())
        verdict = f"{'Valid' if self.valid else 'Not valid'}. {self.reason}"
        return showable("\n".join([verdict, *about]))
