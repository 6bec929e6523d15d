"""What the studies that solve many cascades say of them together."""

import pandas as pd

from optnet.data.system import System


def failures_words(system: System, runs: pd.DataFrame) -> str:
    """Such as "from 2 to 7 of 51 banks fail"."""
    fewest, most = runs["failures"].min(), runs["failures"].max()
    count = f"{most:,}" if fewest == most else f"from {fewest:,} to {most:,}"
    return f"{count} of {len(system.banks):,} banks fail"


def outline_warnings(runs: pd.DataFrame, noun: str) -> list[str]:
    """For a table with an `Outline` in each row. `noun` is what its rows are, in the plural."""
    lines = []
    if unsettled := int((~runs["settled"]).sum()):
        lines.append(
            f"In {unsettled:,} of the {len(runs):,} {noun}, a bank is too near its threshold to "
            "tell, and depends on too many others to solve exactly. It counts as surviving."
        )
    if beyond := int((runs["below_zero"] > 0).sum()):
        lines.append(
            f"In {beyond:,} of the {len(runs):,} {noun}, a bank's value falls below zero. The rule "
            "has left its range: lenders to such a bank lose more than they lent. Under a debt "
            "rule, such as --rule eisenberg-noe, they cannot."
        )
    return lines
