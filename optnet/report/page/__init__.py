"""The HTML report: one file that loads nothing from anywhere.

Python writes all that is essential, pictures included. The scripts add sorting, filtering, the
panel of a chosen bank and the steps of the cascade.
"""

from optnet.report.page.document import render

__all__ = ["render"]
