"""Check an optnet certificate, with exact sums and products alone.

This file needs only the standard library, and runs by itself:

    python checker.py CERTIFICATE.json

Bank i lends X[i][j] to bank j, and has total = external + Σ_j X[i][j]. Given a set of failed banks,
the relative values r solve  total·r = shocked − cost·failed + X·r,  with cost = beta·theta·equity.
A bank is below its threshold if r < theta. An equilibrium is a set that is exactly those below.

Every bank owes other banks less than its total, so the equations have a non-negative inverse:
  1. any `upper` with total·upper ≥ the right-hand side is at least r, and any `lower` with ≤ is
     at most r;
  2. more failures never raise a value.
"""

import decimal
import json
import re
import sys
from bisect import bisect_right
from decimal import Decimal
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

MAX_BYTES = 400_000_000
_NUMBER = re.compile(r"-?[0-9]{1,40000}(\.[0-9]{1,2000})?([eE][-+]?[0-9]{1,3})?")
_MAX_INPUT_CHARACTERS = 1000
_ZERO = Decimal(0)

Vector = list[Decimal]


class Verdict(NamedTuple):
    """`reason` says what was proved, or why nothing was."""

    valid: bool
    reason: str


class Refusal(Exception):
    pass


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Refusal(reason)


def number(text: Any, longest: int = 50_000) -> Decimal:
    plain = isinstance(text, str) and len(text) <= longest and _NUMBER.fullmatch(text)
    require(plain, f"{str(text)[:30]!r} is not a decimal in quotes, or is too long")
    return Decimal(text)


class Claim:
    """The inputs, and the inequalities that a claim about them can use."""

    def __init__(self, data: dict[str, Any]):
        self.data, self.banks = data, data["banks"]
        named = isinstance(self.banks, list) and all(isinstance(x, str) for x in self.banks)
        require(named and 0 < len(self.banks) == len(set(self.banks)), "the banks are not distinct")
        self.position = {bank: at for at, bank in enumerate(self.banks)}
        self.everyone = set(range(len(self.banks)))
        external, self.shocked, equity, self.theta, beta = (
            self.amounts(data[key]) for key in ("external", "shocked", "equity", "theta", "beta")
        )
        self.cost = [b * t * e for b, t, e in zip(beta, self.theta, equity, strict=True)]

        # X is the listed edges, plus x[i]·y[j] off the diagonal, plus any way to place `lend`.
        self.x = self.y = self.lend = self.borrow = [_ZERO] * len(self.banks)
        listed = []
        if data["kind"] == "bounds":
            self.lend, self.borrow = self.amounts(data["lend"]), self.amounts(data["borrow"])
            require(sum(self.lend) == sum(self.borrow), "lending and borrowing differ in sum")
            listed = data["known"]
        elif "edges" in data["network"]:
            listed = data["network"]["edges"]
        else:
            self.x, self.y = (self.amounts(data["network"][key]) for key in "xy")
        self.edges = [(i, j, number(amount, _MAX_INPUT_CHARACTERS)) for i, j, amount in listed]
        for i, j, amount in self.edges:
            ends = type(i) is type(j) is int and i != j and {i, j} <= self.everyone
            require(ends and amount >= 0, "a loan is negative, or is not between two of the banks")
        require(len({edge[:2] for edge in self.edges}) == len(listed), "a loan is listed twice")

        lent = self.claims([Decimal(1)] * len(self.banks))
        self.total = [e + a + rest for e, a, rest in zip(external, lent, self.lend, strict=True)]
        all_x = sum(self.x)
        owed = [y * (all_x - x) + z for x, y, z in zip(self.x, self.y, self.borrow, strict=True)]
        for _, j, amount in self.edges:
            owed[j] += amount
        for bank, owes, has in zip(self.banks, owed, self.total, strict=True):
            require(owes < has, f"bank {bank} owes other banks no less than its total assets")

    def vector(self, texts: Any, longest: int = 50_000) -> Vector:
        require(
            type(texts) is list and len(texts) == len(self.banks), "a list has the wrong length"
        )
        return [number(text, longest) for text in texts]

    def amounts(self, texts: Any) -> Vector:
        values = self.vector(texts, _MAX_INPUT_CHARACTERS)
        require(min(values) >= 0, "an input is negative")
        return values

    def group(self, ids: Any) -> set[int]:
        require(type(ids) is list and len(set(ids)) == len(ids), "a group is not a list of banks")
        require(set(ids) <= self.position.keys(), "a group names an unknown bank")
        return {self.position[bank] for bank in ids}

    def claims(self, r: Vector) -> Vector:
        """X·r, over the part of X that is given."""
        pool = sum(y * value for y, value in zip(self.y, r, strict=True))
        sums = [x * (pool - y * value) for x, y, value in zip(self.x, self.y, r, strict=True)]
        for i, j, amount in self.edges:
            sums[i] += amount * r[j]
        return sums

    def most_from_the_rest(self, r: Vector, levels: Vector) -> Vector:
        """However `lend` is placed, bank i gets at most this from it, whatever its level is:

        lend[i]·level + Σ borrow[j]·max(r[j] − level, 0), over the j that i may still lend to.
        """
        order = sorted(self.everyone, key=lambda j: -r[j])
        falling = [-r[j] for j in order]
        weight = [_ZERO, *accumulate(self.borrow[j] for j in order)]
        worth = [_ZERO, *accumulate(self.borrow[j] * r[j] for j in order)]
        sums = []
        for lend, level in zip(self.lend, levels, strict=True):
            above = bisect_right(falling, -level)
            sums.append(lend * level + worth[above] - weight[above] * level)
        for i, j in [(i, i) for i in self.everyone] + [edge[:2] for edge in self.edges]:
            sums[i] -= self.borrow[j] * max(r[j] - levels[i], _ZERO)
        return sums

    def decided(self, step: dict[str, Any], side: str, failed: set[int]) -> set[int]:
        """The banks that "upper" shows to be below their thresholds, or "lower" not below."""
        sign, scale = 1 if side == "upper" else -1, number(step["denominator"])
        require(scale > 0, "a denominator is not positive")
        bound = self.vector(step[side])
        claims = self.claims(bound)
        if self.data["kind"] == "bounds":
            levels = [sign * level for level in self.vector(step["levels"])]
            rest = self.most_from_the_rest([sign * value for value in bound], levels)
            claims = [given + sign * more for given, more in zip(claims, rest, strict=True)]
        for i, bank in enumerate(self.banks):
            right = scale * (self.shocked[i] - (self.cost[i] if i in failed else 0)) + claims[i]
            holds = sign * (self.total[i] * bound[i] - right) >= 0
            require(holds, f"the {side} bound on bank {bank} does not follow from the inputs")
        below = {i for i in self.everyone if bound[i] < scale * self.theta[i]}
        return below if side == "upper" else self.everyone - below

    def shown(self, claimed: set[int], proved: set[int], what: str) -> None:
        for i in claimed - proved:
            raise Refusal(f"nothing shows that bank {self.banks[i]} {what}")

    def walk(self, failed: set[int], groups: list[Any], steps: list[Any]) -> set[int]:
        """From no failures or from all, each group is exactly the banks that change side next."""
        require(len(steps) == len(groups) + 1, "there must be one step per round, and a last one")
        for at, step in enumerate(steps):
            change = self.group(groups[at]) if at < len(groups) else set()
            require(change or at == len(groups), "a round is empty")
            after, when = failed ^ change, f"in round {at + 1}"
            self.shown(after, self.decided(step, "upper", failed), f"is failed {when}")
            safe = self.decided(step, "lower", failed)
            self.shown(self.everyone - after, safe, f"survives {when}")
            failed = after
        return failed


def _equilibrium(claim: Claim) -> str:
    data, case = claim.data, claim.data["case"]
    require(case in ("best", "worst"), "the case is neither best nor worst")
    rounds, extra = data["rounds"], claim.group(data.get("self_fulfilling", []))
    if extra:
        require(claim.group(rounds[-1]) == extra, "the last round is not the self-fulfilling group")
        rounds = rounds[:-1]
    failed = best = claim.walk(set(), rounds, data["steps"])
    if case == "worst":
        failed = claim.walk(claim.everyone, data["releases"], data["release_steps"])
    require(extra == failed - best, "the self-fulfilling failures are not those listed")
    require(claim.group(data["failed"]) == failed, "the failed banks are not those of the rounds")
    every = "they fail in every one" if case == "best" else "no other bank fails in any"
    return (
        f"In the {case} case {len(failed)} of {len(claim.banks)} banks fail, in the rounds listed. "
        f"That is an equilibrium of the stated network and balance sheets, and {every}."
    )


def _bounds(claim: Claim) -> str:
    data, doomed = claim.data, set[int]()
    for step in data["steps"]:
        doomed |= claim.decided(step, "upper", doomed)
    always, never = claim.group(data["always_fail"]), claim.group(data["never_fail"])
    claim.shown(always, doomed, "always fails")
    if never or data["floor"]:
        # If the rest survive when all others fail, the cascade can never reach them.
        claim.shown(never, claim.decided(data["floor"], "lower", claim.everyone - never), "is safe")
    return (
        f"In the best case of every network that fits the stated totals, the {len(always)} banks "
        f"under always_fail fail, and the {len(never)} under never_fail survive."
    )


def verify(data: Any) -> Verdict:
    """Check a parsed certificate."""
    exact = decimal.Context(prec=decimal.MAX_PREC, traps=[decimal.Inexact, decimal.Overflow])
    try:
        with decimal.localcontext(exact):
            known = type(data["format"]) is int and data["format"] == 1
            require(known, "its format is not 1, the one that this checker knows")
            require(data["kind"] in ("equilibrium", "bounds"), "its kind is unknown")
            proof = _equilibrium if data["kind"] == "equilibrium" else _bounds
            return Verdict(True, proof(Claim(data)))
    except Refusal as refusal:
        return Verdict(False, f"Not proved: {refusal}.")
    except KeyError as key:
        return Verdict(False, f"Not a whole certificate: {key} is missing.")
    except (TypeError, ValueError, IndexError, AttributeError, ArithmeticError, RecursionError):
        return Verdict(False, "Not a certificate: one of its parts has the wrong shape.")


def read(path: str | Path) -> Any:
    """Parse a file, or raise `Refusal`. A repeated key could show a reader a different claim."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), f"{path} gives a key twice")
        return dict(pairs)

    with Path(path).open("rb") as stream:
        large = Path(path).stat().st_size > MAX_BYTES
        content = b"" if large else stream.read(MAX_BYTES + 1)
    require(not large and len(content) <= MAX_BYTES, f"{path} is over {MAX_BYTES // 10**6} MB")
    try:
        return json.loads(content, object_pairs_hook=unique)
    except (ValueError, RecursionError):
        raise Refusal(f"{path} is cut off, or is not JSON") from None


if __name__ == "__main__":
    try:
        require(len(sys.argv) == 2, "give one certificate file")
        verdict = verify(read(sys.argv[1]))
    except (Refusal, OSError) as problem:
        verdict = Verdict(False, f"Not checked: {problem}.")
    print(verdict.reason.encode("ascii", "backslashreplace").decode())
    sys.exit(0 if verdict.valid else 1)
