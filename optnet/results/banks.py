"""Tables with a row for each bank."""

from typing import Any

import numpy as np
import pandas as pd

from optnet.data.arrays import Indices
from optnet.data.system import System


def by_bank(system: System, rows: Indices | None = None, /, **columns: Any) -> pd.DataFrame:
    """A table with each bank's id and name, from arrays that may end in an outside counterparty."""
    rows = np.arange(len(system.banks)) if rows is None else rows
    labels = {"bank": system.banks, "name": system.titles}
    named = {key: [texts[at] for at in rows.tolist()] for key, texts in labels.items()}
    return pd.DataFrame(named | {key: values[rows] for key, values in columns.items()})
