"""Figures for papers. Each function takes `ax=` and returns the axes."""

from optnet.report.figures import *  # noqa: F403
from optnet.report.figures import __all__ as __all__
