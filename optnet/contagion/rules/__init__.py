"""The contagion rules, one to a file. A rule's options are the fields of its class."""

from optnet.contagion.rules.cross_holdings import CrossHoldings
from optnet.contagion.rules.debtrank import DebtRank
from optnet.contagion.rules.eisenberg_noe import EisenbergNoe
from optnet.contagion.rules.furfine import Furfine
from optnet.contagion.rules.rogers_veraart import RogersVeraart
from optnet.data.rule import Rule

RULES: dict[str, type[Rule]] = {
    rule.name: rule for rule in (CrossHoldings, EisenbergNoe, RogersVeraart, Furfine, DebtRank)
}
DEFAULT = CrossHoldings.name
