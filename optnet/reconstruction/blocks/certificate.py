"""The certificate of a bound on links, as `optnet.checker` reads it."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class LinksCertificate:
    """Node weights which show that no network has fewer than `bound` links."""

    bound: int
    parts: Mapping[str, object]

    def to_dict(self) -> dict[str, object]:
        return {"bound": self.bound, **self.parts}
