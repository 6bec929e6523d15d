"""What was shown of every network that fits the totals."""

import decimal
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from optnet.bounds.envelope import Envelope
from optnet.bounds.placement import LOWER, UPPER
from optnet.bounds.search import Stopped
from optnet.bounds.witnesses import Row, Witnesses
from optnet.data.arrays import Floats, Mask
from optnet.data.network import Network
from optnet.errors import counted, listing
from optnet.proofs.certificate import Certificate
from optnet.proofs.claim import Claim
from optnet.results.banks import by_bank
from optnet.results.base import Result
from optnet.results.envelopes import envelope_claim, envelope_counts, envelope_setting
from optnet.results.table import Table
from optnet.results.wording import assumed

STATUSES = ("always_fail", "depends", "undecided", "never_fail")
_ROLES = {"fails_in": LOWER, "survives_in": UPPER}
# Witnesses that are kept as rows are built unasked only up to about this many links in all.
_MOST_BUILT_LINKS = 300_000
_WHY_UNDECIDED: dict[Stopped | None, str] = {
    None: "no witnesses were sought",
    "time limit": "the search reached its time limit",
    "interrupted": "the search was interrupted",
    "no progress": "the search found no more",
}


class _OnDemand(dict[str, Network]):
    """Networks by name. One that is not among them yet is built when it is looked up."""

    def __init__(self, build: Callable[[str], Network]):
        self.build = build

    def __missing__(self, name: str) -> Network:
        return self.build(name)


@dataclass(frozen=True, eq=False, repr=False)
class Bounds(Result):
    """Each bank's fate in one case, over all networks that fit the totals and known cells.

    `stopped` says why the search left some banks undecided. The witnesses of the `asked` banks are
    always among the `networks()`.
    """

    envelope: Envelope
    _found: Witnesses
    stopped: Stopped | None = None
    asked: tuple[str, ...] = ()

    @property
    def always_fail(self) -> tuple[str, ...]:
        return self.envelope.economy.ids(self.envelope.always)

    @property
    def never_fail(self) -> tuple[str, ...]:
        return self.envelope.economy.ids(self.envelope.never)

    @property
    def depends(self) -> tuple[str, ...]:
        """The banks that fail in one witness network and survive in another."""
        return self.envelope.economy.ids(self._found.depends)

    @property
    def undecided(self) -> tuple[str, ...]:
        return self.envelope.economy.ids(self._found.undecided)

    @property
    def certified(self) -> bool:
        """Whether the exact checker was run on the certificate, and accepted it."""
        return bool(self.envelope.verdict and self.envelope.verdict.valid)

    @cached_property
    def witnesses(self) -> Mapping[str, Mapping[str, str]]:
        """By bank, the names in `networks()` of the one that it `fails_in` and `survives_in`."""
        shown_in, banks = self._found.shown_in, self.system.banks
        return {
            banks[bank]: {role: _name(shown_in[side][bank]) for role, side in _ROLES.items()}
            for bank in np.flatnonzero(self._found.depends).tolist()
        }

    @property
    def found_margins(self) -> tuple[Floats, Floats]:
        """Each bank's lowest and highest margin in the cascades that were run; NaN if none was."""
        return self._found.lowest, self._found.highest

    @property
    def banks(self) -> pd.DataFrame:
        """Each bank's equity after the shock: outer bounds, beside the extremes found."""
        bounds, found = self.envelope, self._found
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
        economy = self.envelope.economy
        return economy.rule.equity(economy, economy.terms.barrier + margin * economy.total)

    @property
    def total_loss(self) -> Mapping[str, float | None]:
        """The fall in all banks' total value: outer bounds, beside the extremes found."""
        conserved = self.envelope.conserved
        return {
            "at_least": conserved.least_loss.amount if conserved else None,
            "lowest_found": min(self._found.losses, default=None),
            "highest_found": max(self._found.losses, default=None),
            "at_most": conserved.most_loss.amount if conserved else None,
        }

    @cached_property
    def _fates(self) -> Claim:
        fact = f"{self._setting}, {envelope_counts(self.envelope)}"
        return replace(envelope_claim(self.envelope), fact=fact)

    @property
    def _setting(self) -> str:
        return f"For {self.system.label}, over {envelope_setting(self.envelope)}"

    @cached_property
    def claims(self) -> list[Claim]:
        claims, setting = [self._fates], self._setting
        if conserved := self.envelope.conserved:
            least = _rounded(conserved.least_loss.amount, decimal.ROUND_FLOOR)
            most = _rounded(conserved.most_loss.amount, decimal.ROUND_CEILING)
            fact = f"{setting}, the banks' total loss is between {least} and {most}"
            claims.append(replace(self._fates, fact=fact))
        if self.depends:
            fact = (
                f"{setting}, the fate of {counted(len(self.depends), 'bank')} depends on the "
                "network: for each there is one in which it fails and one in which it survives"
            )
            claims.append(replace(self._fates, fact=fact, ground="found"))
        return claims

    @property
    def conclusion(self) -> str:
        sentences = [self._fates.statement]
        if 0 < len(self.always_fail) < len(self.system.banks):
            names = listing(map(self.system.title, self.always_fail), 3)
            sentences.append(f"Shown to fail in every one: {names}.")
        if self.depends:
            sentences.append(f"For {len(self.depends):,} it depends on the network.")
        if undecided := len(self.undecided):
            verb = "is" if undecided == 1 else "are"
            sentences.append(f"{undecided:,} {verb} undecided: {_WHY_UNDECIDED[self.stopped]}.")
        return " ".join(sentences)

    @property
    def warnings(self) -> list[str]:
        lines = []
        if lacking := [self.system.title(x) for x in self.asked if x not in self.witnesses]:
            lines.append(f"No pair of witnesses was found for {listing(lacking)}.")
        if not self.envelope.verdict:
            lines.append(
                "The bounds hold by floating-point inequalities with a margin for rounding. At "
                "this size their certificate is not checked unless you give it to optnet check."
            )
        return lines

    @property
    def assumptions(self) -> list[str]:
        known = self.system.totals.known.amount.size
        held = [f"Every network honours {counted(known, 'known cell')}."] * bool(known)
        return assumed(self.system, [self.envelope.economy.scenario]) + held

    def tables(self) -> dict[str, Table]:
        banks = self.banks
        order = {status.replace("_", " "): at for at, status in enumerate(STATUSES)}
        banks = banks.iloc[banks["status"].map(order).argsort(kind="stable")]
        rows = [(bank, self.system.title(bank), *x.values()) for bank, x in self.witnesses.items()]
        witnesses = pd.DataFrame(rows, columns=["bank", "name", *_ROLES])
        saved = "--out saves them"
        if len(self._ready) < len(self._used):
            saved = f"--out saves {len(self._ready):,} of them, --witness BANK adds that bank's"
        without = ", without --known" if self.system.totals.known.amount.size else ""
        return {
            "banks": Table(
                "Each bank's equity value over all networks",
                banks,
                hidden=("bank", "threshold"),
                note="'At least' and 'at most' hold in every network; none need reach them.",
            ),
            "total_loss": Table("Total loss", pd.DataFrame([self.total_loss])),
            "witnesses": Table(
                "Witness networks",
                witnesses,
                hidden=("bank",),
                note=f"{saved}, and stress --network replays one{without}.",
            ),
        }

    def networks(self) -> dict[str, Network]:
        """Witnesses by name. In a large system most are built only when they are looked up."""
        networks = _OnDemand(lambda name: self._found.network(self._used[name]))
        networks.update({name: networks[name] for name in self._ready})
        return networks

    @cached_property
    def _used(self) -> dict[str, int]:
        """The place of each witness that backs a bank, by its name."""
        places = np.unique([shown[self._found.depends] for shown in self._found.shown_in.values()])
        return {_name(at): at for at in places.tolist()}

    @cached_property
    def _ready(self) -> list[str]:
        asked = {name for bank in self.asked for name in self.witnesses.get(bank, {}).values()}
        rows = [name for name, at in self._used.items() if isinstance(self._found.kept[at], Row)]
        left_out = set(rows[_MOST_BUILT_LINKS // (2 * len(self.system.banks)) :]) - asked
        return [name for name in self._used if name not in left_out]

    def certificate(self) -> Certificate:
        """The proof of the two lists and the total loss, for `optnet.check` or `json.dump`."""
        return self.envelope.certificate()

    def certificates(self) -> dict[str, Certificate]:
        return {"bounds": self.certificate()}

    def _facts(self) -> dict[str, object]:
        own = (*STATUSES, "certified", "stopped", "witnesses", "total_loss", "banks")
        return {name: getattr(self, name) for name in own}


def _name(place: int) -> str:
    return f"witness-{place + 1}"


def _rounded(amount: float, towards: str) -> str:
    """Seven digits, rounded outwards so that the sentence stays true."""
    return f"{decimal.Context(7, towards).create_decimal(repr(amount)).normalize():,f}"
