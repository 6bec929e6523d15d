"""Where the textbook formulation finds `without_cycles`."""

from optnet.data.blocks.forest import without_cycles

__all__ = ["without_cycles"]
