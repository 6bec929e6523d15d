"""What each solver claimed, and whether it holds."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from optnet.errors import counted
from optnet.results.answers import Answers
from optnet.results.base import Result
from optnet.results.table import Table
from optnet.results.wording import assumed


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Result):
    """`trials` has a row per solve, in which `holds` is None if the solver made no claim.

    `rounding` has the fewest links by significant digits, and `thresholds` the θ above which each
    bank fails.
    """

    trials: pd.DataFrame
    rounding: pd.DataFrame
    thresholds: pd.DataFrame
    _answers: Answers

    @property
    def conclusion(self) -> str:
        holds, claimed = self.trials["holds"], self.trials["claimed"]
        wrong = holds.isin([False])
        text = (
            f"Of {counted(int((claimed != 'skipped').sum()), 'solve')} on {self.system.label}, "
            f"{holds.isin([True]).sum():,} made a claim that holds and {wrong.sum():,} one that "
            f"does not; {(wrong & (claimed == 'optimal')).sum():,} called a wrong answer optimal."
        )
        others = {
            "crashed or hung": claimed.isin(["crashed", "hung"]),
            "skipped": claimed == "skipped",
        }
        return text + "".join(f" {x.sum():,} {word}." for word, x in others.items() if x.any())

    @property
    def proved(self) -> list[str]:
        known, lines = self._answers, []
        if known.block_model:
            lines.append(
                f"Link counts are held against a network of {known.links:,} links and a bound of "
                f"{known.fewest:,}, and open links are rerouted in exact integers."
            )
        lines.append(
            "Entropy is held against RAS, to 1e-4 in each cell over a millionth of the total."
        )
        if known.failed is not None:
            lines.append(
                f"Equilibria are held against a certificate of {known.failed.sum():,} failures."
            )
        return lines

    @property
    def assumptions(self) -> list[str]:
        economy = self._answers.economy
        return (
            assumed(self.system, [economy.scenario]) if economy else list(self.system.assumptions)
        )

    def tables(self) -> dict[str, Table]:
        every = self.trials.assign(settings=list(map(describe_settings, self.trials["settings"])))
        notable = every[every["note"] != ""][["model", "solver", "settings", "claimed", "note"]]
        return {
            "findings": Table("Claims that do not hold, and trials without a result", notable),
            "trials": Table(
                "Trials",
                every,
                hidden=("objective", "bound", "note"),
                rows=300,
                note="The error is in links, in banks, or for entropy a share of the worst cell.",
            ),
            "rounding": Table(
                "Fewest links when totals are rounded to significant digits", self.rounding
            ),
            "thresholds": Table(
                "The θ above which each bank fails", self.thresholds, hidden=("bank",), rows=20
            ),
        }

    def _facts(self) -> dict[str, Any]:
        return {"trials": self.trials, "rounding": self.rounding, "thresholds": self.thresholds}


def describe_settings(settings: dict[str, Any]) -> str:
    return ", ".join(f"{key}={str(value).lower()}" for key, value in settings.items()) or "default"
