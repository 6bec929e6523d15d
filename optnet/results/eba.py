"""What was made of the EBA's files."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from optnet.errors import counted
from optnet.results.base import Result
from optnet.results.table import Table

SPREAD = ("system", "min", "median", "mean", "max")


@dataclass(frozen=True, eq=False, repr=False)
class EbaImport(Result):
    """`ratios` is the paper's table of capital ratios; `classes` says what each class came from."""

    ratios: pd.DataFrame
    classes: pd.DataFrame

    @property
    def conclusion(self) -> str:
        return (
            f"Wrote {counted(len(self.system.banks), 'bank')}, {len(self.classes) - 1} external "
            f"classes and the shock to {self.system.label}."
        )

    def tables(self) -> dict[str, Table]:
        return {
            "ratios": Table(
                "Capital ratios, over the banks of the summary file", self.ratios, SPREAD
            ),
            "classes": Table("What was summed", self.classes, ("decline",), ("end",)),
        }

    def _facts(self) -> dict[str, Any]:
        return {"banks": self.system.banks, "ratios": self.ratios, "classes": self.classes}
