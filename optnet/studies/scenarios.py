"""From the keywords that users give to scenarios: rules, severities and banks made to fail."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, fields, replace
from itertools import product
from typing import Any, TypedDict, cast

import numpy as np

from optnet.contagion.rules import DEFAULT, RULES
from optnet.data.rule import Rule, Scenario
from optnet.data.shock import Shock
from optnet.data.system import System
from optnet.errors import InputError, listing, require_at_least, require_choice
from optnet.files.shocks import single_number
from optnet.solvers.outcome import TIME_LIMIT
from optnet.studies.job import Job, Settings, several

# One value, or where a study takes several, a sequence or a comma list.
Values = float | str | Sequence[float | str] | None
Names = str | int | Sequence[str | int] | None


class ScenarioOptions(TypedDict, total=False):
    rule: str | Sequence[str] | None
    seniority: str | Sequence[str] | None
    recovery: Values
    interbank_recovery: Values
    severity: Values
    fail: Names


class Stressed(Settings, ScenarioOptions, total=False):
    """The keywords of every study that runs a cascade, besides `theta` and `beta`."""


def prepare_all(
    system: object, settings: Stressed, time_limit: float = TIME_LIMIT, **parameters: Values
) -> list[tuple[Job, Scenario]]:
    """Every scenario asked for, each with its job: a debt rule may need other totals."""
    chosen, rest = split(settings)
    wanted = scenarios(chosen | parameters)
    return _with_jobs(wanted, Job.of(system, rest, time_limit), chosen.get("fail"))


def prepare(
    system: object, settings: Stressed, time_limit: float = TIME_LIMIT, **parameters: Values
) -> tuple[Job, Scenario]:
    """The job and the scenario of a study that takes one."""
    chosen, rest = split(settings)
    scenario = one_scenario(chosen | parameters)
    return _with_jobs([scenario], Job.of(system, rest, time_limit), chosen.get("fail"))[0]


def _with_jobs(wanted: list[Scenario], job: Job, failing: object) -> list[tuple[Job, Scenario]]:
    fail = bank_ids(job.system, failing, "fail")
    if fail:
        job = replace(job, system=with_some_shock(job.system))
    job.system.balance_sheets()

    jobs: dict[bool, Job] = {}
    for scenario in wanted:
        if scenario.rule.debt not in jobs:
            admitted = scenario.rule.admit(job.system)
            jobs[scenario.rule.debt] = (
                job if admitted is job.system else replace(job, system=admitted)
            )
    return [(jobs[scenario.rule.debt], replace(scenario, fail=fail)) for scenario in wanted]


def split(settings: Mapping[str, object]) -> tuple[dict[str, object], Settings]:
    """The keywords that choose scenarios, and the others."""
    own = ScenarioOptions.__annotations__
    chosen = {name: value for name, value in settings.items() if name in own}
    return chosen, cast(Settings, {name: x for name, x in settings.items() if name not in own})


def scenarios(options: Mapping[str, object]) -> list[Scenario]:
    """Each rule with every combination of its own options, at each severity.

    `fail` is left for `bank_ids`, since it needs the system.
    """
    given = {name: x for name, x in options.items() if x is not None and name != "fail"}
    names = [str(name).lower() for name in several(given.pop("rule", DEFAULT))]
    for name in names:
        require_choice("rule", name, RULES)
    severities = _values(given.pop("severity", 1.0))
    for severity in severities:
        require_at_least("The severity", severity, 0)
    for option in given:
        _require_own(option, names)

    rules = []
    for name in dict.fromkeys(names):
        lists = {key: _values(given[key]) for key in _options(RULES[name]) if key in given}
        rules += [RULES[name](**dict(zip(lists, x, strict=True))) for x in product(*lists.values())]
    return [Scenario(rule, float(severity)) for rule, severity in product(rules, severities)]


def one_scenario(options: Mapping[str, object]) -> Scenario:
    if len(found := scenarios(options)) > 1:
        raise InputError(
            "This job takes one rule, one value of each of its options (such as one theta and one "
            "beta) and one severity. For lists, use stress or sweep."
        )
    return found[0]


def as_settings(scenario: Scenario) -> dict[str, object]:
    """The keywords that give this scenario again."""
    settings: dict[str, object] = {"rule": scenario.rule.name, **asdict(cast(Any, scenario.rule))}
    if scenario.severity != 1:
        settings["severity"] = scenario.severity
    return settings | ({"fail": list(scenario.fail)} if scenario.fail else {})


def as_lists(system: System, used: Iterable[Scenario]) -> dict[str, object]:
    """The keywords that give these scenarios again, each with the values that it took."""
    lists: dict[str, dict[object, None]] = {}
    fail: tuple[str, ...] = ()
    for scenario in used:
        values = {"rule": scenario.rule.name, **scenario.rule.parameters(system)}
        for name, value in (values | {"severity": scenario.severity}).items():
            lists.setdefault(name, {})[value] = None
        fail = scenario.fail
    if list(lists["severity"]) == [1]:
        del lists["severity"]
    return {name: list(x) for name, x in lists.items()} | ({"fail": list(fail)} if fail else {})


def bank_ids(system: System, names: object, verb: str) -> tuple[str, ...]:
    """The ids of banks that are given by id or by name, in the system's order."""
    if names is None:
        return ()
    position = {title: at for at, title in enumerate(system.titles)}
    position |= {bank: at for at, bank in enumerate(system.banks)}
    entries = names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    found = set()
    for entry in map(str, entries):
        # A name may hold a comma, so an entry is a list only if it names no bank.
        for name in [entry] if entry in position else several(entry):
            if name not in position:
                raise InputError(
                    f"Cannot {verb} unknown bank {name}. The banks are {listing(system.banks)}."
                )
            found.add(position[name])
    return tuple(system.banks[at] for at in sorted(found))


def with_some_shock(system: System) -> System:
    """A system with no shock gets one of zero, for the studies in which failures come first."""
    if system.shock or system.holdings is None:
        return system
    return replace(system, shock=Shock(np.zeros(len(system.holdings.classes)), "none"))


def _options(rule: type[Rule]) -> list[str]:
    return [field.name for field in fields(cast(Any, rule))]


def _require_own(option: str, names: list[str]) -> None:
    owners = [name for name, rule in RULES.items() if option in _options(rule)]
    if not set(owners) & set(names):
        raise InputError(
            f"--{option.replace('_', '-')} is for --rule {' or '.join(owners)}, not for "
            f"{listing(names)}. Choose that rule, or leave the option out."
        )


def _values(given: object) -> list[float | str]:
    """Numbers where they can be read as such, as "40%" can, and other words in lower case."""
    read = [(single_number(value), value) for value in several(given)]
    return list(dict.fromkeys(str(x).lower() if number is None else number for number, x in read))
