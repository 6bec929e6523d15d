"""The paper's tables, from the runs of a stress test."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pandas as pd

from optnet.errors import listing
from optnet.results.cascade import BANK_SHARES, Cascade
from optnet.results.table import Table

_NAMED = 60


def run_tables(runs: Sequence[Cascade]) -> dict[str, Table]:
    one_rule = len({(run.theta, run.beta) for run in runs}) == 1
    same = ("theta", "beta") if one_rule else ()
    banks = [run.banks for run in runs]
    for run, frame in zip(runs, banks, strict=True):
        for at, (key, value) in enumerate(_key(run).items()):
            frame.insert(at, key, value)
    lost = [-(x["direct_loss"] + x["indirect_loss"]) / x["equity"] for x in banks]
    ranked = pd.concat(
        x.iloc[key.argsort(kind="stable")[:10]] for x, key in zip(banks, lost, strict=True)
    )
    nearest = pd.concat(x.iloc[x["margin"].abs().argsort(kind="stable")[:3]] for x in banks)
    lead = ["network", "theta", "beta"]
    return {
        "runs": Table("Runs", _runs(runs)),
        "hierarchy": Table("Failure hierarchy", _hierarchy(runs), hidden=same, rows=300),
        "indirect_losses": Table("Indirect losses by round", _by_round(runs), hidden=same),
        "losses": Table(
            "Losses",
            _losses(runs),
            shares=("indirect_share", "aggregate_vulnerability"),
            hidden=same,
            note="The share is indirect over direct plus indirect; aggregate vulnerability is "
            "indirect over all equity.",
        ),
        "most_vulnerable": Table(
            "The ten most vulnerable banks",
            ranked[
                [*lead, "rank", "bank", "name", "vulnerability", "direct_part", "indirect_part"]
            ],
            BANK_SHARES,
            ("bank", *same),
            rows=300,
            note="Vulnerability is direct plus indirect loss over equity, capped at 100%.",
        ),
        "nearest_thresholds": Table(
            "The banks nearest their thresholds",
            nearest[[*lead, "bank", "name", "failed", "margin"]],
            BANK_SHARES,
            ("bank", *same),
            note="The margin is value over equity, less θ.",
        ),
        "banks": Table("Every bank", pd.concat(banks, ignore_index=True), BANK_SHARES, rows=0),
    }


def _key(run: Cascade) -> dict[str, Any]:
    return {"network": run.method, "theta": run.theta, "beta": run.beta}


def _runs(runs: Sequence[Cascade]) -> pd.DataFrame:
    return pd.DataFrame(
        _key(run)
        | {"failures": len(run.failed), "rounds": len(run.rounds)}
        | {"milp_agrees": run.milp_agrees, "certified": run.certified}
        for run in runs
    )


def _hierarchy(runs: Sequence[Cascade]) -> pd.DataFrame:
    """One row for the networks that have the same banks in a round."""
    rules = list(dict.fromkeys((run.theta, run.beta) for run in runs))
    groups = defaultdict(list)
    for run in runs:
        for number, banks in enumerate(run.rounds, 1):
            expected = banks == run.self_fulfilling
            groups[rules.index((run.theta, run.beta)), number, banks, expected].append(run.method)
    rows = [
        (
            *rules[rule],
            number,
            ", ".join(methods),
            len(banks),
            "Self-fulfilling: " * expected + listing(map(runs[0].system.title, banks), _NAMED),
        )
        for (rule, number, banks, expected), methods in sorted(
            groups.items(), key=lambda item: item[0][:2]
        )
    ]
    return pd.DataFrame(rows, columns=["theta", "beta", "round", "network", "count", "banks"])


def _by_round(runs: Sequence[Cascade]) -> pd.DataFrame:
    rows: dict[tuple[Any, ...], dict[str, float]] = defaultdict(dict)
    for run in runs:
        for number, loss in enumerate(run.indirect_loss_by_round, 1):
            rows[run.theta, run.beta, number][run.method] = loss
    rules = list(dict.fromkeys(key[:2] for key in rows))
    methods = list(dict.fromkeys(run.method for run in runs))
    ordered = sorted(rows, key=lambda key: (rules.index(key[:2]), key[2]))
    cells = [(*key, *map(rows[key].get, methods)) for key in ordered]
    return pd.DataFrame(cells, columns=["theta", "beta", "round", *methods])


def _losses(runs: Sequence[Cascade]) -> pd.DataFrame:
    rows = []
    for run in runs:
        indirect = float(sum(run.indirect_loss_by_round))
        both = run.direct_loss + indirect
        rows.append(
            _key(run)
            | {"direct": run.direct_loss, "passed_on": run.passed_on_loss, "indirect": indirect}
            | {"indirect_share": indirect / both if both > 0 else None}
            | {"aggregate_vulnerability": run.aggregate_vulnerability}
        )
    return pd.DataFrame(rows)
