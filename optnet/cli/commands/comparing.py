"""Commands that repeat the work: over parameters, random draws, methods and solvers."""

from functools import partial
from pathlib import Path
from typing import Annotated, TypedDict

import optnet
from optnet.cli.analysis import analyse
from optnet.cli.declaring import CommaList, Flag
from optnet.cli.options import (
    Building,
    Inputs,
    Method,
    Methods,
    Parallel,
    Report,
    Scenario,
    Seeds,
    Shocked,
    System,
)


def sweep(
    system: System = None,
    method: Method = None,
    *,
    scenario: Scenario,
    inputs: Inputs,
    building: Building,
    parallel: Parallel,
    report: Report,
) -> bool:
    """Failures over a grid of two parameters.

    Give lists for any two of the rule's parameters and the severity, such as --theta 0.97,0.98
    --severity 1,2,3. With --out, a stopped run resumes.
    """
    study = partial(optnet.sweep, system, method, **scenario, **inputs, **building, **parallel)
    return analyse(partial(study, checkpoint=report.out), report)


class Draws(TypedDict, total=False):
    """Options."""

    method: Annotated[str, Flag("M", "One of hala (the default), anan-heuristic or anan.")]
    seeds: Seeds


def ensemble(
    system: System = None,
    *,
    draws: Draws,
    scenario: Scenario,
    inputs: Shocked,
    building: Building,
    parallel: Parallel,
    report: Report,
) -> bool:
    """The cascade on many random networks.

    Draws 1000 by default. With --out, a stopped run resumes.
    """
    study = partial(optnet.ensemble, system, **draws, **scenario, **inputs, **building, **parallel)
    return analyse(partial(study, checkpoint=report.out), report)


class Contest(TypedDict, total=False):
    """Options."""

    truth: Annotated[
        Path, Flag("FILE", "The true network. Without SYSTEM, its sums are the totals.")
    ]
    method: Methods
    seeds: Seeds


def compare(
    system: System = None,
    *,
    contest: Contest,
    scenario: Scenario,
    inputs: Inputs,
    building: Building,
    parallel: Parallel,
    report: Report,
) -> bool:
    """Exact methods beside heuristic ones.

    Runs all five, the random ones for 20 seeds. With --out, a stopped run resumes.
    """
    study = partial(optnet.compare, system, **contest, **scenario, **inputs, **building, **parallel)
    return analyse(partial(study, checkpoint=report.out), report)


class Trials(TypedDict, total=False):
    """Options."""

    grid: Annotated[Path, Flag("FILE", "Your own trials, as JSON.")]
    model: Annotated[str, CommaList("M,M", "Any of blocks, textbook, entropy and equilibrium.")]
    method: Method


def sensitivity(
    system: System = None,
    *,
    trials: Trials,
    scenario: Scenario,
    inputs: Inputs,
    building: Building,
    parallel: Parallel,
    report: Report,
) -> bool:
    """The same models across solvers and settings.

    Each claim is held against an independent answer. With --out, a stopped run resumes.
    """
    study = partial(optnet.sensitivity, system, **trials, **scenario, **inputs, **building)
    return analyse(partial(study, checkpoint=report.out, **parallel), report)
