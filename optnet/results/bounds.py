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
from optnet.proofs.claim import Claim
from optnet.results.banks import by_bank
from optnet.results.base import Result
from optnet.results.envelopes import envelope_claim, envelope_scope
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
        least, most = bounds.margins()
        margins = {"threshold": np.zeros(least.size), "at_least": least}
        margins |= {"lowest_found": found.lowest, "highest_found": found.highest, "at_most": most}
        return by_bank(
            self.system,
            status=np.select(masks, [status.replace("_", " ") for status in STATUSES], ""),
            **{key: self._equity_at(margin) for key, margin in margins.items()},
        )

    def _equity_at(self, margin: Floats) -> Floats:
        economy, margin = self._envelope.economy, np.where(np.isfinite(margin), margin, np.nan)
        return economy.rule.equity(economy, economy.terms.barrier + margin * economy.total)

    @property
    def total_loss(self) -> Mapping[str, float | None]:
        """The fall in all banks' total value: proved outer bounds, beside the extremes found."""
        economy = self._envelope.economy
        most, least = (
            float(
                (economy.total * (1 - margin) - economy.terms.barrier)[
                    : len(self.system.banks)
                ].sum()
            )
            for margin in self._envelope.margins()
        )
        return {
            "at_least": least if np.isfinite(least) else None,
            "lowest_found": min(self._found.losses, default=None),
            "highest_found": max(self._found.losses, default=None),
            "at_most": most if np.isfinite(most) else None,
        }

    @cached_property
    def claims(self) -> list[Claim]:
        claims = [envelope_claim(self._envelope)]
        if self.depends:
            fact = (
                f"Among those networks, {counted(len(self.depends), 'bank')} each fail in one "
                "witness and survive in another"
            )
            claims.append(Claim(fact, envelope_scope(self._envelope), "found"))
        return claims

    @property
    def conclusion(self) -> str:
        undecided = len(self.undecided)
        left = f"{undecided:,} {'is' if undecided == 1 else 'are'} undecided."
        return " ".join([*self.proved, left])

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
