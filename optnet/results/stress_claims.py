"""The claims that sum up the runs of a stress test."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from optnet.bounds.envelope import Envelope
from optnet.data.rule import Scenario
from optnet.data.system import System
from optnet.errors import counted, listing
from optnet.proofs.claim import Claim, Ground
from optnet.proofs.scope import rebuilt_words, scenario_words, shock_words, totals_words
from optnet.reconstruction.source import GIVEN
from optnet.results.cascade import Cascade
from optnet.results.envelopes import envelope_counts, envelope_ground, envelope_scope
from optnet.results.run_claims import weakest

_SCENARIOS_NAMED = 5
_BANKS_NAMED = 4


def by_scenario(runs: Sequence[Cascade]) -> dict[Scenario, list[Cascade]]:
    groups: dict[Scenario, list[Cascade]] = {}
    for run in runs:
        groups.setdefault(run.economy.scenario, []).append(run)
    return groups


def across_networks(runs: Sequence[Cascade]) -> Claim:
    """Who fails in one scenario, on the networks tried."""
    first, system = runs[0], runs[0].system
    failed = [set(run.failed) for run in runs]
    common, some = set.intersection(*failed), set.union(*failed)
    fact = (
        f"In {system.label}, {len(common):,} of {len(system.banks):,} banks"
        f"{_named(system, common)} fail on {_networks(runs)}, in the {first.case} case "
        f"{scenario_words(system, first.economy.scenario)}"
    )
    if some != common:
        fact += f"; those networks disagree on {len(some - common):,} more"
        fact += _named(system, some - common)
    return _summing_up(fact, runs)


def across_scenarios(runs: Sequence[Cascade]) -> list[Claim]:
    """How many fail in each of several scenarios, and on whom the rules disagree."""
    groups, first = by_scenario(runs), runs[0]
    shared, own = _told_apart(first.system, groups)
    counts = [f"{_span(x)} {words}" for x, words in zip(groups.values(), own, strict=True)]
    if len(groups) > _SCENARIOS_NAMED:
        counts = [f"{_span(runs)} over {len(groups):,} scenarios"]
    opening = f"In {first.system.label}, in the {first.case} case on {_networks(runs)}{shared}"
    size = len(first.system.banks)
    claims = [
        _summing_up(f"{opening}, the failures among {size:,} banks are {'; '.join(counts)}", runs)
    ]

    if len(rules := dict.fromkeys(run.rule for run in runs)) > 1:
        banks = rules_disagree_on(runs)
        verdict = f"disagree on {counted(len(banks), 'bank')}{_named(first.system, set(banks))}"
        fact = f"{listing(rules)} {verdict if banks else 'fail the same banks'}"
        claims.append(_summing_up(f"At the settings and on the networks tried, {fact}", runs))
    return claims


def rules_disagree_on(runs: Sequence[Cascade]) -> tuple[str, ...]:
    """The banks that fail under one rule and survive under another, all else being the same."""
    alike: dict[tuple[str, float], list[Cascade]] = {}
    for run in runs:
        alike.setdefault((run.method, run.economy.scenario.severity), []).append(run)
    banks: set[str] = set()
    for group in alike.values():
        for at, run in enumerate(group):
            others = (other for other in group[:at] if other.rule != run.rule)
            banks.update(*(set(run.failed) ^ set(other.failed) for other in others))
    return tuple(bank for bank in runs[0].system.banks if bank in banks)


def across_envelopes(bounds: Sequence[Envelope]) -> Claim | None:
    """What holds in every network, in each of a few scenarios."""
    systems = {each.economy.system for each in bounds}
    if not 1 < len(bounds) <= _SCENARIOS_NAMED:
        return None
    totals = " or ".join(sorted({totals_words(system.totals) for system in systems}))
    shared, own = _told_apart(bounds[0].economy.system, (x.economy.scenario for x in bounds))
    counts = "; ".join(
        f"{words}, {envelope_counts(each)}" for each, words in zip(bounds, own, strict=True)
    )
    fact = f"Over all networks that fit {totals}, in the {bounds[0].case} case{shared}: {counts}"
    scope = _merged([envelope_scope(each) for each in bounds])
    return Claim(fact, scope, weakest(map(envelope_ground, bounds)))


def models_agree(runs: Sequence[Cascade]) -> Claim:
    agreed = sum(run.milp_agrees is True for run in runs)
    fact = (
        f"The solver's own model, which is given nothing from the iteration, finds the same "
        f"failures in {agreed:,} of {counted(len(runs), 'run')}"
    )
    unanswered = (run.agreement for run in runs if run.agreement and run.milp_agrees is None)
    for note, count in Counter(agreement.note for agreement in unanswered).items():
        fact += f"; in {count:,}, {note[0].lower()}{note[1:].removesuffix('.')}"
    return _summing_up(fact, runs, "solver")


def _summing_up(fact: str, runs: Sequence[Cascade], ground: Ground | None = None) -> Claim:
    own = [run.claims[0] for run in runs]
    return Claim(fact, _merged([x.scope for x in own]), ground or weakest(x.ground for x in own))


def _merged(scopes: Sequence[Mapping[str, object]]) -> dict[str, object]:
    """Each key with its one value, or the list of its values."""
    merged: dict[str, list[object]] = {}
    for scope in scopes:
        for key, value in scope.items():
            if value not in merged.setdefault(key, []):
                merged[key].append(value)
    return {key: values[0] if len(values) == 1 else values for key, values in merged.items()}


def _networks(runs: Sequence[Cascade]) -> str:
    methods = list(dict.fromkeys(run.method for run in runs))
    named = f"each of the {listing(methods)} networks"
    if len(methods) == 1:
        named = f"the {methods[0]} network"
    rebuilt = {rebuilt_words(run.system.totals) for run in runs if run.method != GIVEN}
    return named + " or".join(sorted(rebuilt))


def _told_apart(system: System, scenarios: Iterable[Scenario]) -> tuple[str, list[str]]:
    """The words that all the scenarios share, and those of each."""
    scenarios = list(scenarios)
    if len(shared := {shock_words(system, scenario) for scenario in scenarios}) > 1:
        return "", [scenario_words(system, scenario) for scenario in scenarios]
    return shared.pop(), [f"under {scenario.rule.words(system)}" for scenario in scenarios]


def _named(system: System, banks: set[str]) -> str:
    titles = [system.title(bank) for bank in system.banks if bank in banks]
    return f" ({listing(titles, _BANKS_NAMED)})" if titles else ""


def _span(runs: Sequence[Cascade]) -> str:
    counts = [len(run.failed) for run in runs]
    least, most = min(counts), max(counts)
    return f"{most:,}" if least == most else f"{least:,} to {most:,}"
