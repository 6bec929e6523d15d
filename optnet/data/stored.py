"""The version of what optnet stores, and values in the types of JSON."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

FORMAT = 1


def plain(value: Any) -> Any:
    """A value in JSON's own types, with `None` for whatever is undefined."""
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    undefined = value is pd.NA or (isinstance(value, float) and not np.isfinite(value))
    return None if undefined else value
