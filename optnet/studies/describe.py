"""How a system was read, before any model runs."""

from typing import Unpack

from optnet.files.loading import Inputs, load
from optnet.results.describe import Description


def describe(system: object = None, **inputs: Unpack[Inputs]) -> Description:
    """Show what each column was taken for, what was left out, the sums, and what looks odd."""
    return Description(load(system, **inputs), settings={})
