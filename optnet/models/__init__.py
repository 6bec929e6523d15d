"""Every optimisation model as a pure builder: data in, unsolved model out.

The pages in the repository's `models/` folder state each one, by the names used here.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from optnet.models.bailout import bailout_model
    from optnet.models.blocks import block_model
    from optnet.models.entropy import entropy_model
    from optnet.models.equilibrium import equilibrium_model
    from optnet.models.textbook import textbook_model
    from optnet.models.transport import transport_model

__all__ = [
    "bailout_model",
    "block_model",
    "entropy_model",
    "equilibrium_model",
    "textbook_model",
    "transport_model",
]
_HOMES = {"block_model": "blocks"}


def __getattr__(name: str) -> Any:
    # Pyomo and CVXPY each take up to a second to import, and most work needs only one.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = _HOMES.get(name, name.removesuffix("_model"))
    return getattr(import_module(f"{__name__}.{home}"), name)
