"""Interbank network reconstruction and stress tests that say what is proved.

The public names are declared in `__init__.pyi`. Each is imported on first use.
"""

import sys
from types import ModuleType

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


class _Package(ModuleType):
    def __setattr__(self, name: str, value: object) -> None:
        # Importing the folder `bounds/` would otherwise hide the public function of that name.
        if not (name == "bounds" and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
