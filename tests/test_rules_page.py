"""The table in docs/rules.md, against optnet and against exact fractions."""

import re
from pathlib import Path

import pandas as pd
import pytest
from text_oracle import Books, Contagion

import optnet

PAGE = (Path(__file__).parents[1] / "docs" / "rules.md").read_text("utf-8")
ROWS = re.findall(r"^\| `([\w-]+)(?: --(\w+) (\w+))?` \| ([A-D, ]+) \| ([\d. |]+) \|$", PAGE, re.M)


def test_every_rule_is_worked():
    assert len({row[0] for row in ROWS}) == 5


@pytest.mark.parametrize(("rule", "option", "choice", "failed", "figures"), ROWS)
def test_a_row(rule, option, choice, failed, figures):
    page = {}
    exec(re.search(r"```python\n(.*?)```", PAGE, re.S)[1], page)
    options = {"rule": rule} | ({option: choice} if option else {})
    *values, equity_loss, unpaid = map(float, figures.split("|"))

    run = optnet.cascade(page["system"], **options)
    assert ", ".join(run.failed) == failed
    assert (round(run.equity_loss, 2), round(run.unpaid, 2)) == (equity_loss, unpaid)

    tables = {"banks": page["banks"], "network": page["loans"], "shock": page["shock"]}
    books = Books.read({name: pd.DataFrame(x).to_csv(index=False) for name, x in tables.items()})
    exact = Contagion(books, books.loans, **options).equilibrium()[1]
    assert (
        [round(float(x), 3) for x in exact] == values == run.banks["claim_value"].round(3).tolist()
    )
