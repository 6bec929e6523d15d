"""What a reconstruction method is given, and what it gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from optnet.data.network import Cells, Network
from optnet.errors import InputError, require_at_least, require_choice
from optnet.reconstruction.blocks.certificate import LinksCertificate
from optnet.solvers.outcome import Options

METHODS = ("anan", "anan-heuristic", "hala", "maxe", "maxe-convex")
RANDOM_METHODS = METHODS[:3]


@dataclass(frozen=True, eq=False)
class Recipe:
    """A method and its settings. Each method reads the settings that are its own."""

    method: str = "maxe"
    seed: int = 0
    options: Options = field(default_factory=Options)
    formulation: str = "blocks"
    prior: Cells | None = None
    probabilities: Cells | None = None
    draws: int = 1
    hala_rule: str = "published"
    load_share: float = 1.0

    def __post_init__(self) -> None:
        require_choice("method", self.method, METHODS)
        require_choice("formulation", self.formulation, ("blocks", "textbook"))
        require_choice("hala rule", self.hala_rule, ("published", "printed"))
        require_at_least("The load share", self.load_share, 0)
        if not 0 < self.load_share <= 1:
            raise InputError(f"The load share is {self.load_share}. Give one above 0, up to 1.")


@dataclass(frozen=True, eq=False)
class Estimate:
    """A network, with a lower bound on links where the method has one.

    `lower_bound` may rest on a solver's word. `certificate` is one that the checker has accepted,
    and its bound is never higher. `stopped` is "time limit" or "interrupted" if the search was cut
    short. `model` builds the Pyomo model behind the bound.
    """

    network: Network
    lower_bound: int | None = None
    stopped: str | None = None
    details: Mapping[str, object] = field(default_factory=dict)
    model: Callable[[], Any] | None = None
    certificate: LinksCertificate | None = None

    @property
    def certified_bound(self) -> int | None:
        return self.certificate.bound if self.certificate else None
