"""What may be said of every network that fits the totals."""

from optnet.bounds.envelope import Envelope
from optnet.proofs.claim import Claim, Ground
from optnet.proofs.scope import scenario_scope, scenario_words, totals_scope, totals_words
from optnet.results.wording import scenario_key


def envelope_ground(bounds: Envelope) -> Ground:
    return "certificate" if bounds.verdict and bounds.verdict.valid else "floats"


def envelope_scope(bounds: Envelope) -> dict[str, object]:
    system, scenario = bounds.economy.system, bounds.economy.scenario
    every = {"case": bounds.case, "networks": "all that fit"}
    return scenario_scope(system, scenario) | every | totals_scope(system.totals)


def envelope_counts(bounds: Envelope) -> str:
    """Such as "5 of 51 banks fail in every one, and 46 survive in every one"."""
    economy = bounds.economy
    always, never = len(economy.ids(bounds.always)), len(economy.ids(bounds.never))
    size = len(economy.system.banks)
    if never == size:
        return f"none of the {size:,} banks fails in any"
    if always == size:
        return f"all {size:,} banks fail in every one"
    # With banks left open, a count is only as many as have been shown.
    least = "" if always + never == size else "at least "
    fail = f"{least}{always:,} of {size:,} banks {'fails' if always == 1 else 'fail'} in every one"
    survive = f"{least}{never:,} {'survives' if never == 1 else 'survive'} in every one"
    if not always:
        fail = f"none of the {size:,} banks is shown to fail in every one"
    if not never:
        survive = "none is shown to survive in every one"
    return f"{fail}, and {survive}"


def envelope_setting(bounds: Envelope) -> str:
    system, scenario = bounds.economy.system, bounds.economy.scenario
    return (
        f"all networks that fit {totals_words(system.totals)}, in the {bounds.case} case "
        f"{scenario_words(system, scenario)}"
    )


def envelope_claim(bounds: Envelope) -> Claim:
    fact = f"Over {envelope_setting(bounds)}, {envelope_counts(bounds)}"
    return Claim(fact, envelope_scope(bounds), envelope_ground(bounds))


def envelope_facts(bounds: Envelope) -> dict[str, object]:
    economy = bounds.economy
    return scenario_key(economy.system, economy.scenario) | {
        "case": bounds.case,
        "always_fail": economy.ids(bounds.always),
        "never_fail": economy.ids(bounds.never),
        "undecided": economy.ids(~(bounds.always | bounds.never)),
        "certified": envelope_ground(bounds) == "certificate",
    }
