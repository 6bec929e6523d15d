"""A network, and where it came from."""

from typing import NamedTuple

from optnet.data.network import Network
from optnet.reconstruction.methods import Built

GIVEN = "given"


class Source(NamedTuple):
    """A network, and how it was built unless it was given."""

    name: str
    network: Network
    built: Built | None
