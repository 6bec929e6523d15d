"""The HTML report: one file that loads nothing from anywhere."""

import base64
import platform
import re
from collections.abc import Sequence
from importlib import metadata, resources
from typing import Any

import jinja2

from optnet.data.stored import plain
from optnet.results.base import Result

_PACKAGES = ("optnet", "numpy", "scipy", "pandas", "pyomo", "highspy", "cvxpy", "clarabel", "scs")


def provenance(result: Result) -> dict[str, dict[str, Any]]:
    """The settings, input hashes and versions that it takes to repeat a result."""
    hashes = {"all inputs, as read": result.system.fingerprint}
    return {
        "settings": plain(result.settings),
        "sha256": hashes | {str(path): digest for path, digest in result.system.files.items()},
        "versions": {"python": platform.python_version()}
        | {x: metadata.version(x) for x in _PACKAGES},
    }


def render(result: Result, figures: Sequence[tuple[str, bytes]]) -> str:
    """`figures` are descriptions with their SVG."""
    source = resources.files("optnet.report").joinpath("page.html").read_text(encoding="utf-8")
    template = jinja2.Template(source, autoescape=True, trim_blocks=True)
    kind = re.sub("(?<=[a-z])(?=[A-Z])", " ", type(result).__name__).lower()
    remarks = result.remarks()
    page: str = template.render(
        title=f"optnet {kind}: {result.system.label}",
        result=result,
        figures=[(text, base64.b64encode(svg).decode()) for text, svg in figures],
        remarks={heading: remarks[heading] for heading in sorted(remarks)},
        provenance=provenance(result),
    )
    return page
