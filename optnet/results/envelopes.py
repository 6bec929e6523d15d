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
    """Such as "5 fail in every network and 46 in none". With banks left open, these are floors."""
    economy = bounds.economy
    always, never = len(economy.ids(bounds.always)), len(economy.ids(bounds.never))
    least = "" if always + never == len(economy.system.banks) else "at least "
    return f"{least}{always:,} fail in every one and {least}{never:,} in none"


def envelope_claim(bounds: Envelope) -> Claim:
    system, scenario = bounds.economy.system, bounds.economy.scenario
    fact = (
        f"Over all networks that fit {totals_words(system.totals)}, in the {bounds.case} case "
        f"{scenario_words(system, scenario)}, of {len(system.banks):,} banks "
        f"{envelope_counts(bounds)}"
    )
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
