"""The scenario of a study that also has work to do on a system with no shock."""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

from optnet.data.rule import Scenario
from optnet.studies.job import Job
from optnet.studies.scenarios import Stressed, Values, one_scenario, prepare, split


def with_scenario(
    job: Job, options: Mapping[str, object], needed: bool
) -> tuple[Job, Scenario | None]:
    """The job as the rule needs it, and the scenario; or None, if no cascade can be run.

    Where one is `needed`, a system without balance sheets or a shock is refused instead.
    """
    one_scenario(options)
    if not needed and (job.system.shock is None or job.system.equity is None):
        return job, None
    chosen, rest = split(options)
    parameters = cast(dict[str, Values], rest)
    limit = job.options.time_limit
    stressed, scenario = prepare(job.system, cast(Stressed, chosen), limit, **parameters)
    return replace(job, system=stressed.system), scenario
