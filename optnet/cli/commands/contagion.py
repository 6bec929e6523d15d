"""Commands that follow losses through a network."""

from functools import partial
from typing import Annotated, TypedDict

import optnet
from optnet.cli.analysis import analyse
from optnet.cli.declaring import Flag
from optnet.cli.options import (
    Building,
    Case,
    Inputs,
    Method,
    Methods,
    Parallel,
    Report,
    Scenario,
    Severity,
    System,
    Theta,
    WriteModel,
)


class Runs(TypedDict, total=False):
    """Options."""

    method: Methods
    case: Case


def stress(
    system: System = None,
    *,
    runs: Runs,
    write_model: WriteModel = None,
    scenario: Scenario,
    inputs: Inputs,
    building: Building,
    report: Report,
) -> bool:
    """Rebuild the network, run the cascade and verify it.

    The method, the rule, its parameters and the severity may each be a list, such as
    --theta 0.97,0.98. Every combination is run. The methods are anan,hala,maxe by default.
    """
    study = partial(optnet.stress, system, **runs, **scenario, **inputs, **building)
    return analyse(study, report, model=write_model)


def importance(
    system: System = None,
    method: Methods = None,
    *,
    scenario: Scenario,
    inputs: Inputs,
    building: Building,
    parallel: Parallel,
    report: Report,
) -> bool:
    """Fail each bank in turn: who is dangerous, and who is exposed.

    No shock is applied unless --shock is given. With --out, a stopped run resumes.
    """
    study = partial(optnet.importance, system, method, **scenario, **inputs, **building, **parallel)
    return analyse(partial(study, checkpoint=report.out), report)


class Rescue(TypedDict, total=False):
    """Options."""

    max_failures: Annotated[int, Flag("K", "Find the least cash that leaves at most K failures.")]
    budget: Annotated[float, Flag("B", "Find the fewest failures that B can buy.")]
    protect: Annotated[list[str], Flag("BANK,BANK", "Banks that must survive, by id or name.")]
    frontier: Annotated[
        int, Flag("N", "Points of cost against failures. Default: 9 with --out, or else 0.")
    ]
    method: Method


def bailout(
    system: System = None,
    *,
    rescue: Rescue,
    write_model: WriteModel = None,
    scenario: Scenario,
    inputs: Inputs,
    building: Building,
    report: Report,
) -> bool:
    """The cheapest rescue."""
    if report.out:
        rescue.setdefault("frontier", 9)
    study = partial(optnet.bailout, system, **rescue, **scenario, **inputs, **building)
    return analyse(study, report, model=write_model)


class Sales(TypedDict, total=False):
    """Options."""

    impact: Annotated[
        str, Flag("X|FILE", "The fall in price per unit sold, for all classes or for each.")
    ]
    method: Methods
    theta: Theta
    severity: Severity


def firesale(
    system: System = None, *, sales: Sales, inputs: Inputs, building: Building, report: Report
) -> bool:
    """Spillovers from banks selling assets."""
    return analyse(partial(optnet.firesale, system, **sales, **inputs, **building), report)
