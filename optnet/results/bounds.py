"""What was shown of every network that fits the totals."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from optnet.bounds.envelope import Envelope
from optnet.bounds.witnesses import Witnesses
from optnet.data.arrays import Floats, Mask
from optnet.data.network import Network
from optnet.errors import counted
from optnet.proofs.scope import scenario_words
from optnet.results.banks import by_bank
from optnet.results.base import Result
from optnet.results.table import Table
from optnet.results.wording import assumed

STATUSES = ("always_fail", "depends", "undecided", "never_fail")


@dataclass(frozen=True, eq=False, repr=False)
class Bounds(Result):
    """Each bank's fate in the best case, over all networks that fit the totals and known cells."""

    _envelope: Envelope
    _found: Witnesses

    @property
    def always_fail(self) -> tuple[str, ...]:
        return self._envelope.economy.ids(self._envelope.always)

    @property
    def never_fail(self) -> tuple[str, ...]:
        return self._envelope.economy.ids(self._envelope.never)

    @property
    def depends(self) -> tuple[str, ...]:
        """The banks that fail in one witness network and survive in another."""
        return self._envelope.economy.ids(self._found.depends)

    @property
    def undecided(self) -> tuple[str, ...]:
        return self._envelope.economy.ids(self._found.undecided)

    @property
    def certified(self) -> bool:
        """Whether the exact checker was run on the certificate, and accepted it."""
        return bool(self._envelope.verdict and self._envelope.verdict.valid)

    @property
    def witnesses(self) -> Mapping[str, Mapping[str, str]]:
        """By bank, the keys in `networks()` of the one that it `fails_in` and `survives_in`."""
        found, banks = self._found, self.system.banks
        return {
            banks[at]: {
                "fails_in": _name(found.fails_in[at]),
                "survives_in": _name(found.survives_in[at]),
            }
            for at in np.flatnonzero(found.depends).tolist()
        }

    @property
    def banks(self) -> pd.DataFrame:
        """Each bank's equity value: proved outer bounds, beside the extremes found."""
        bounds, found = self._envelope, self._found
        masks: list[Mask] = [bounds.always, found.depends, found.undecided, bounds.never]
        floor, ceiling = self._outer
        ranges = {"at_least": floor, "lowest_found": found.lowest}
        ranges |= {"highest_found": found.highest, "at_most": ceiling}
        equity = bounds.economy.equity
        return by_bank(
            self.system,
            status=np.select(masks, [status.replace("_", " ") for status in STATUSES], ""),
            threshold=equity * bounds.economy.threshold,
            **{key: np.where(np.isfinite(x), equity * x, np.nan) for key, x in ranges.items()},
        )

    @property
    def total_loss(self) -> Mapping[str, float | None]:
        """The fall in all banks' total value: proved outer bounds, beside the extremes found."""
        most, least = (
            float((self._envelope.economy.total * (1 - x))[: len(self.system.banks)].sum())
            for x in self._outer
        )
        return {
            "at_least": least if np.isfinite(least) else None,
            "lowest_found": min(self._found.losses, default=None),
            "highest_found": max(self._found.losses, default=None),
            "at_most": most if np.isfinite(most) else None,
        }

    @cached_property
    def _outer(self) -> tuple[Floats, Floats]:
        bounds = self._envelope
        unknown = np.full(bounds.economy.size, np.nan)
        ceiling = bounds.ceilings[-1].values if bounds.ceilings else unknown
        return bounds.floor.values if bounds.floor else unknown, ceiling

    @property
    def conclusion(self) -> str:
        always, depends, undecided, never = (len(getattr(self, status)) for status in STATUSES)
        return (
            f"Of {len(self.system.banks):,} banks in {self.system.label} "
            f"{scenario_words(self.system, self._envelope.economy.scenario)}, {always:,} fail in every "
            f"network that fits the totals and {never:,} in none. For {depends:,} it depends on "
            f"the network, and {undecided:,} {'is' if undecided == 1 else 'are'} undecided."
        )

    @property
    def proved(self) -> list[str]:
        verdict = self._envelope.verdict
        lines = [
            verdict.reason
            if verdict
            else "The first two lists hold by floating-point inequalities with a margin for "
            "rounding. At this size their certificate is not checked unless you ask for it."
        ]
        if self.depends:
            lines.append(
                "Each bank that depends fails in one witness network and survives in another."
            )
        if self.undecided:
            lines.append("An undecided bank has neither a proof nor both witnesses.")
        return lines

    @property
    def assumptions(self) -> list[str]:
        known = self.system.totals.known.amount.size
        held = [f"Every network honours {counted(known, 'known cell')}."] * bool(known)
        return assumed(self.system, [self._envelope.economy.scenario]) + held

    def tables(self) -> dict[str, Table]:
        banks = self.banks
        order = {status.replace("_", " "): at for at, status in enumerate(STATUSES)}
        banks = banks.iloc[banks["status"].map(order).argsort(kind="stable")]
        rows = [(bank, self.system.title(bank), *x.values()) for bank, x in self.witnesses.items()]
        witnesses = pd.DataFrame(rows, columns=["bank", "name", "fails_in", "survives_in"])
        return {
            "banks": Table(
                "Each bank's equity value over all networks",
                banks,
                hidden=("bank", "threshold"),
                note="'At least' and 'at most' are proved.",
            ),
            "total_loss": Table("Total loss", pd.DataFrame([self.total_loss])),
            "witnesses": Table(
                "Witness networks",
                witnesses,
                hidden=("bank",),
                note="--out saves them, and stress --network replays one.",
            ),
        }

    def networks(self) -> dict[str, Network]:
        used = {name for pair in self.witnesses.values() for name in pair.values()}
        named = ((_name(at), network) for at, network in enumerate(self._found.networks))
        return {name: network for name, network in named if name in used}

    def certificate(self) -> dict[str, Any]:
        """The proof of `always_fail` and `never_fail`, for `optnet.check` or `json.dump`."""
        return self._envelope.certificate()

    def certificates(self) -> dict[str, dict[str, Any]]:
        return {"bounds": self.certificate()}

    def _facts(self) -> dict[str, Any]:
        own = (*STATUSES, "certified", "witnesses", "total_loss", "banks")
        return {name: getattr(self, name) for name in own}


def _name(number: int) -> str:
    return f"witness-{number + 1}"
