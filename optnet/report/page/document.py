"""Putting the page together from its template, style and scripts."""

import base64
import hashlib
import json
from collections.abc import Callable
from importlib import resources

import jinja2
from markupsafe import Markup

from optnet.proofs.claim import GROUNDS, Ground
from optnet.report.page.content import Drawn, content_of
from optnet.report.provenance import Provenance
from optnet.results.base import Result

# One module, in this order: each script uses only those before it.
_SCRIPTS = ("shared.js", "tables.js", "banks.js", "cascade.js")
_METHODS = {
    "anan": "fewest links",
    "anan-heuristic": "few links",
    "hala": "random links",
    "maxe": "spread evenly",
    "maxe-convex": "spread evenly",
}
_MEANINGS: dict[Ground, str] = {
    "certificate": "a small independent checker accepted it, in exact arithmetic.",
    "exact": "worked out with no rounding, but with no certificate to check.",
    "solver": "rests on a solver's own bound and tolerances.",
    "floats": "ordinary rounded arithmetic, which is not a proof.",
    "found": "true of the networks or settings tried, and says nothing of others.",
}


def render(result: Result, drawn: Drawn, provenance: Provenance) -> str:
    """`drawn` holds the result's figures. Call this inside `gallery.drawing()`."""
    content, data = content_of(result, drawn, provenance.shorten)
    script = "\n".join(map(_source, _SCRIPTS))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    template = _environment(provenance.shorten).get_template("page.html")
    return template.render(
        content,
        result=result,
        system=result.system,
        provenance=provenance,
        style=Markup(_source("page.css")),
        script=Markup(script),
        script_hash=f"sha256-{digest}",
        data=_embedded(data),
    )


def _source(name: str) -> str:
    return resources.files("optnet.report.page").joinpath("assets", name).read_text("utf-8")


def _environment(shorten: Callable[[str], str]) -> jinja2.Environment:
    """Every text that a template prints is escaped, and loses the user's folders."""
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_source),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: shorten(value) if type(value) is str else value,
    )
    environment.globals.update(grounds=GROUNDS, meanings=_MEANINGS, methods=_METHODS)
    environment.filters.update(count="{:,}".format, listed=_listed)
    return environment


def _listed(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _embedded(data: object) -> Markup:
    """JSON with no "<", so that no text in it can end its element."""
    text = json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return Markup(text.replace("<", r"\u003c"))
