"""One network from the totals, and the statistics of any network."""

from dataclasses import replace
from typing import Unpack

from optnet.errors import InputError
from optnet.files.context import Reading
from optnet.files.loading import Entries, finish, load
from optnet.files.networks import read_network
from optnet.files.sources import is_path
from optnet.reconstruction.measures.statistics import statistics
from optnet.reconstruction.methods import build
from optnet.reconstruction.source import GIVEN
from optnet.results.reconstruct import Reconstruction, Statistics
from optnet.studies.job import Job, Settings


def reconstruct(
    system: object = None, method: str = "maxe", **settings: Unpack[Settings]
) -> Reconstruction:
    """Rebuild one network by anan, anan-heuristic, hala, maxe or maxe-convex.

    At the time limit or on Ctrl-C, `anan` returns its best network so far and its bound.
    """
    job = Job.of(system, settings, needs_equity=False)
    if len(names := job.methods(method, "maxe")) > 1 or names == [GIVEN]:
        raise InputError("reconstruct takes one method. To run several, use compare.")
    built = build(job.system.totals, replace(job.recipe, method=names[0]))
    return Reconstruction(job.system, built, settings=job.settings(method=names[0]))


def stats(
    network: object,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Entries = None,
    where: Entries = None,
) -> Statistics:
    """The statistics of a network, in any form that `read_network` takes."""
    reading = Reading.of(
        {"decimal": decimal, "encoding": encoding, "columns": columns, "where": where}
    )
    read = read_network(network, reading)
    system = replace(load(read), label=str(network) if is_path(network) else "The network")
    return Statistics(finish(system, reading), statistics(read), settings={})
