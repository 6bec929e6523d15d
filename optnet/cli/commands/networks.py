"""Commands that rebuild or measure one network."""

from functools import partial
from pathlib import Path
from typing import Annotated, TypedDict

import optnet
from optnet.cli.analysis import analyse, write_certificate
from optnet.cli.declaring import Argument, Flag
from optnet.cli.options import (
    METHODS,
    Building,
    Layout,
    Reading,
    Report,
    Screen,
    System,
    WriteModel,
)
from optnet.errors import InputError


class Choice(TypedDict, total=False):
    """Options."""

    method: Annotated[str, Flag("M", f"One of {METHODS}. Default: maxe.")]


def reconstruct(
    system: System = None,
    *,
    choice: Choice,
    out: Annotated[
        Path | None, Flag("FILE", "Write the network here: .csv, .xlsx, .graphml or .json.")
    ] = None,
    matrix: Annotated[
        bool, Flag("", "With --out, write a matrix instead of an edge list.")
    ] = False,
    certificate: Annotated[
        Path | None, Flag("FILE", "anan: write the proof of the bound on links here.")
    ] = None,
    write_model: WriteModel = None,
    reading: Reading,
    building: Building,
    screen: Screen,
) -> bool:
    """Rebuild one network from the totals."""
    from optnet.files.exports import require_network_path

    if out:
        require_network_path(out)
    exact = choice.get("method", "").lower() == "anan"
    if write_model and not exact:
        raise InputError("--write-model exports a MILP, and only --method anan has one.")
    if certificate and not exact:
        raise InputError("--certificate proves a bound on links, and only --method anan has one.")
    return analyse(
        partial(optnet.reconstruct, system, **choice, **reading, **building),
        screen,
        (out, lambda result, path: optnet.write_network(result.network, path, matrix=matrix)),
        (certificate, lambda result, path: write_certificate(result.certificate(), path)),
        model=write_model,
        patient=exact,
    )


def stats(
    network: Annotated[
        Path, Argument("NETWORK", "An edge list, a matrix, GraphML, or JSON that optnet wrote.")
    ],
    layout: Layout,
    report: Report,
) -> bool:
    """The statistics of a network."""
    return analyse(partial(optnet.stats, network, **layout), report)
