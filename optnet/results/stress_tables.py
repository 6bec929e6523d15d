"""The paper's tables, from the runs of a stress test."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import pandas as pd

from optnet.errors import listing
from optnet.results.cascade import BANK_SHARES, Cascade
from optnet.results.table import Table
from optnet.results.wording import PARAMETERS

_NAMED = 60

Row = dict[str, object]


def varying(runs: Sequence[Cascade]) -> list[str]:
    """The keys that tell the scenarios apart. A rule's parameters count together."""
    keys = [run.key for run in runs]
    found = {name for name in ("rule", "severity") if len({key[name] for key in keys}) > 1}
    for rule in {run.rule for run in runs}:
        own = [run.economy.rule for run in runs if run.rule == rule]
        if len(set(own)) > 1:
            found.update(own[0].parameters(runs[0].system))
    return [name for name in ("rule", *PARAMETERS) if name in found]


def run_tables(runs: Sequence[Cascade]) -> dict[str, Table]:
    columns = _columns(runs)
    keys = [{name: run.key[name] for name in ("network", *columns)} for run in runs]
    same = tuple(name for name in columns if name not in varying(runs))
    table = partial(Table, hidden=same, in_full=PARAMETERS)

    banks = [_banks(key, run) for key, run in zip(keys, runs, strict=True)]
    ranked = pd.concat(x.iloc[_most_lost_first(x)[:10]] for x in banks)
    nearest = pd.concat(x.iloc[x["margin"].abs().argsort(kind="stable")[:3]] for x in banks)
    margin = " or ".join(dict.fromkeys(run.economy.rule.margin_words for run in runs))
    lead = ["network", *columns]
    return {
        "runs": table("Runs", _runs(keys, runs), main=True),
        "hierarchy": table("Failure hierarchy", _hierarchy(keys, runs, columns), rows=300),
        "indirect_losses": table("Indirect losses by round", _by_round(keys, runs, columns)),
        "losses": table(
            "Losses",
            _losses(keys, runs),
            shares=("indirect_share", "aggregate_vulnerability"),
            hidden=same + _not_applicable(runs),
            note="Equity loss is capped at each bank's equity; unpaid is the fall in the value of "
            "interbank claims. The share is indirect over direct plus indirect; aggregate "
            "vulnerability is indirect over all equity.",
        ),
        "most_vulnerable": table(
            "The ten most vulnerable banks",
            ranked[
                [*lead, "rank", "bank", "name", "vulnerability", "direct_part", "indirect_part"]
            ],
            shares=BANK_SHARES,
            hidden=("bank", *same),
            rows=300,
            note="Vulnerability is direct plus indirect loss over equity, capped at 100%.",
        ),
        "nearest_thresholds": table(
            "The banks nearest their thresholds",
            nearest[[*lead, "bank", "name", "failed", "margin"]],
            shares=BANK_SHARES,
            hidden=("bank", *same),
            note=f"The margin is {margin}.",
        ),
        "banks": Table("Every bank", pd.concat(banks, ignore_index=True), BANK_SHARES, rows=0),
    }


def _columns(runs: Sequence[Cascade]) -> list[str]:
    """The parameters that some run has, with the rule and severity unless they are the default."""
    keys = [run.key for run in runs]
    columns = [name for name in PARAMETERS if any(key[name] is not None for key in keys)]
    if all(key["severity"] == 1 for key in keys):
        columns.remove("severity")
    return ["rule"] * any(run.economy.rule.debt for run in runs) + columns


def _banks(key: Row, run: Cascade) -> pd.DataFrame:
    banks = run.banks
    return pd.DataFrame(key, index=banks.index).join(banks)


def _most_lost_first(banks: pd.DataFrame) -> list[int]:
    """By the share of equity lost, without the cap that ties all who lose everything."""
    indirect = banks["indirect_loss"].astype(float).fillna(banks["passed_on_loss"])
    lost = ((banks["direct_loss"] + indirect) / banks["equity"]).where(banks["equity"] > 0, 1)
    return list((-lost).argsort(kind="stable"))


def _not_applicable(runs: Sequence[Cascade]) -> tuple[str, ...]:
    if all(run.economy.rule.debt for run in runs):
        return ("indirect", "indirect_share", "aggregate_vulnerability")
    return () if any(run.economy.rule.debt for run in runs) else ("equity_loss", "unpaid")


def _runs(keys: list[Row], runs: Sequence[Cascade]) -> pd.DataFrame:
    return pd.DataFrame(
        key
        | {"failures": len(run.failed), "rounds": len(run.rounds)}
        | {"milp_agrees": run.milp_agrees, "certified": run.certified}
        for key, run in zip(keys, runs, strict=True)
    )


def _hierarchy(keys: list[Row], runs: Sequence[Cascade], columns: list[str]) -> pd.DataFrame:
    """One row for the networks that have the same banks in a round."""
    scenarios = list(dict.fromkeys(tuple(key[name] for name in columns) for key in keys))
    groups = defaultdict(list)
    for key, run in zip(keys, runs, strict=True):
        scenario = scenarios.index(tuple(key[name] for name in columns))
        for number, banks in enumerate(run.rounds, 1):
            groups[scenario, number, banks, banks == run.self_fulfilling].append(run.method)
    rows = [
        (
            *scenarios[scenario],
            number,
            ", ".join(methods),
            len(banks),
            "Self-fulfilling: " * expected + listing(map(runs[0].system.title, banks), _NAMED),
        )
        for (scenario, number, banks, expected), methods in sorted(
            groups.items(), key=lambda item: item[0][:2]
        )
    ]
    return pd.DataFrame(rows, columns=[*columns, "round", "network", "count", "banks"])


def _by_round(keys: list[Row], runs: Sequence[Cascade], columns: list[str]) -> pd.DataFrame:
    losses: dict[tuple[object, ...], dict[int, dict[str, float]]] = defaultdict(dict)
    for key, run in zip(keys, runs, strict=True):
        rounds = losses[tuple(key[name] for name in columns)]
        for number, loss in enumerate(run.indirect_loss_by_round or (), 1):
            rounds.setdefault(number, {})[run.method] = loss
    methods = list(dict.fromkeys(run.method for run in runs))
    rows = [
        (*scenario, number, *map(by_method.get, methods))
        for scenario, rounds in losses.items()
        for number, by_method in rounds.items()
    ]
    return pd.DataFrame(rows, columns=[*columns, "round", *methods])


def _losses(keys: list[Row], runs: Sequence[Cascade]) -> pd.DataFrame:
    rows = []
    for key, run in zip(keys, runs, strict=True):
        indirect = share = None
        if run.indirect_loss_by_round is not None:
            indirect = float(sum(run.indirect_loss_by_round))
            both = run.direct_loss + indirect
            share = indirect / both if both > 0 else None
        rows.append(
            key
            | {"direct": run.direct_loss, "passed_on": run.passed_on_loss, "indirect": indirect}
            | {"indirect_share": share, "aggregate_vulnerability": run.aggregate_vulnerability}
            | {"equity_loss": run.equity_loss, "unpaid": run.unpaid}
        )
    return pd.DataFrame(rows)
