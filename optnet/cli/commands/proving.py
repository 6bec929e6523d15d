"""Commands whose answer is a proof, and the command that checks one."""

from functools import partial
from pathlib import Path
from typing import Annotated, TypedDict

import optnet
from optnet.cli.analysis import analyse, write_certificate
from optnet.cli.declaring import Argument, CommaList, Flag
from optnet.cli.options import (
    Building,
    Case,
    Certificate,
    Inputs,
    Json,
    Method,
    Report,
    Rule,
    Scenario,
    Search,
    System,
    WriteModel,
)
from optnet.cli.running import print_json
from optnet.errors import require_choice


class Question(TypedDict, total=False):
    """Options."""

    case: Case
    witness: Annotated[
        str,
        CommaList(
            "BANK,BANK",
            "With --out, save these banks' witness networks. A large system saves only some.",
        ),
    ]


def bounds(
    system: System = None,
    *,
    question: Question,
    no_witnesses: Annotated[bool, Flag("", "Give only the proved lists.")] = False,
    certificate: Certificate = None,
    scenario: Scenario,
    inputs: Inputs,
    search: Search,
    report: Report,
) -> bool:
    """What holds in every network that fits the totals."""
    study = partial(optnet.bounds, system, **question, **scenario, **inputs, **search)
    return analyse(
        partial(study, witnesses=not no_witnesses),
        report,
        (certificate, lambda result, path: write_certificate(result.certificate(), path)),
        patient=not no_witnesses,
    )


class Target(TypedDict, total=False):
    """Options."""

    failures: Annotated[int, Flag("K", "Until K banks fail. Default: 1.")]
    bank: Annotated[str, Flag("BANK", "Until this bank fails.")]
    method: Method
    case: Case


def reverse(
    system: System = None,
    *,
    target: Target,
    rule: Rule,
    inputs: Inputs,
    building: Building,
    report: Report,
) -> bool:
    """How much worse than this shock would it take?

    Finds the least multiple of the shock, on one network and over all that fit the totals.
    """
    return analyse(partial(optnet.reverse, system, **target, **rule, **inputs, **building), report)


class Listing(TypedDict, total=False):
    """Options."""

    method: Method
    limit: Annotated[int, Flag("N", "List at most this many equilibria. Default: 1000.")]


def equilibria(
    system: System = None,
    *,
    listing: Listing,
    certificate: Certificate = None,
    smt: Annotated[
        Path | None,
        Flag("FILE", "Write the claim as SMT-LIB for z3: about 20 banks, or 50 on anan."),
    ] = None,
    case: Annotated[
        str, Flag("best|worst", "The case for --certificate and --smt. Default: best.")
    ] = "best",
    write_model: WriteModel = None,
    scenario: Scenario,
    inputs: Inputs,
    building: Building,
    report: Report,
) -> bool:
    """The best equilibrium, the worst and those between."""
    require_choice("case", case, ("best", "worst"))
    return analyse(
        partial(optnet.equilibria, system, **listing, **scenario, **inputs, **building),
        report,
        (certificate, lambda found, path: write_certificate(found.cases[case].certificate(), path)),
        (smt, lambda found, path: path.write_text(found.cases[case].smt(), encoding="utf-8")),
        model=write_model,
    )


def check(
    certificate: Annotated[Path, Argument("FILE", "A certificate that optnet wrote.")],
    system: Annotated[
        Path | None, Flag("SYSTEM", "Also require the certificate to be about this system.")
    ] = None,
    json: Json = False,
    *,
    scenario: Scenario,
    inputs: Inputs,
) -> bool:
    """Check a certificate in exact arithmetic."""
    from optnet.cli.status import progress
    from optnet.report.terminal import paragraph

    with progress():
        verdict = optnet.check(certificate, system, **scenario, **inputs)
    if json:
        print_json(verdict.to_dict())
    else:
        print(*paragraph(repr(verdict)), sep="\n")
    return verdict.valid
