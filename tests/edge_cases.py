"""Small random systems at the edges of exactness, as CSV text, and optnet's claims held against
`text_oracle`. The tests try a few hundred cases; `benchmarks/claims.py` tries many more."""

import random
from decimal import Decimal
from itertools import permutations

from text_oracle import Books, Contagion, links, loans_in

import optnet

KINDS = ("17 digits", "thirds and sevenths", "ten decades", "ties", "remainders")
RULES = (
    {"theta": "0.9", "beta": "1"},
    {"theta": "0.97", "beta": "0.5"},
    {"theta": "book"},
    {"rule": "eisenberg-noe"},
    {"rule": "eisenberg-noe", "seniority": "external"},
    {"rule": "rogers-veraart", "recovery": "0.5", "interbank_recovery": "0.75"},
    {"rule": "rogers-veraart", "recovery": "1"},
    {"rule": "furfine", "recovery": "0.5"},
    {"rule": "furfine", "recovery": "0"},
    {"rule": "debtrank"},
)


def amount(kind, stream):
    if kind == "17 digits":
        return Decimal(repr(stream.lognormvariate(3, 3)))
    if kind in ("ten decades", "remainders"):
        return Decimal(stream.choice([1, 2, 4, 5]) * stream.choice([1, 10**10]))
    return Decimal(stream.choice([1, 2, 2, 4, 5, 10]))


def table(header, lines):
    return "\n".join([header, *(",".join(map(str, line)) for line in lines)]) + "\n"


def made_up(kind, stream):
    """The files of a system, and the `balance` that it needs. Some banks hold nothing outside,
    owe nothing outside, or have no equity."""
    banks = "ABCD"[: stream.choice([2, 3, 3, 3, 4])]
    pairs = list(permutations(banks, 2))
    loans = {pair: amount(kind, stream) for pair in stream.sample(pairs, len(pairs) // 2 + 1)}
    lend, borrow = (
        [sum(x for pair, x in loans.items() if pair[side] == bank) for bank in banks]
        for side in (0, 1)
    )
    files, balance, header, sheets = {}, None, "bank,equity", [[bank] for bank in banks]
    if kind == "17 digits" or (kind == "ties" and stream.random() < 0.6):
        files["network"] = table("lender,borrower,amount", [(*k, x) for k, x in loans.items()])
    elif kind == "remainders":
        large = [(*pair, x - stream.choice([0, 1])) for pair, x in loans.items() if x > 5]
        files |= {"known": table("lender,borrower,amount", large)} if large else {}

    stated = borrow
    if kind == "thirds and sevenths":
        balance, stated = "scale", [stream.choice([1, 1, 2, 3]) for _ in banks]
        borrow = [Decimal(-(-x * sum(lend) // sum(stated)) + 1) for x in stated]
    external = []
    for sheet, lent, owed in zip(sheets, lend, borrow, strict=True):
        unit = max(lent, owed, 1) if kind != "ties" and stream.random() < 0.7 else 1
        share = Decimal(stream.choice(["1", "1", "2", "0.5", "0.3", "0", "-1"]))
        equity = Decimal(repr(float(unit * share)))
        spare = stream.choice([0, 0, 5, 10] if equity > 0 and kind != "17 digits" else [2, 10])
        held = max(owed + max(equity, 0) + spare * unit - lent, 0)
        external.append(Decimal(repr(float(held))))
        sheet.append(equity)

    if "network" not in files:
        header += ",interbank_assets,interbank_liabilities"
        sheets = [[*sheet, a, b] for sheet, a, b in zip(sheets, lend, stated, strict=True)]
    if all(external) and stream.random() < 0.5:
        header += ",total_assets"
        sheets = [[*x, repr(float(a + e))] for x, a, e in zip(sheets, lend, external, strict=True)]
    else:
        files["holdings"] = table("bank,external", zip(banks, external, strict=True))
    falls = ["0", "0", "0.03", "0.1", "0.1", "0.2", "0.5", "1"]
    falls = [stream.choice(falls)] if stream.random() < 0.2 else falls
    files["shock"] = table("bank,external", [(bank, stream.choice(falls)) for bank in banks])
    return files | {"banks": table(header, sheets)}, balance


def systems(kind, seed, folder):
    """A system that some network fits, as the oracle reads it and as optnet does."""
    stream = random.Random(f"{kind} {seed}")
    while True:
        files, balance = made_up(kind, stream)
        books = Books.read(files, balance)
        most = max(a + b for a, b in zip(books.lend, books.borrow, strict=True))
        if most <= sum(books.lend) and (not books.known or books.vertices):
            break
    for stale in folder.glob("*.csv"):
        stale.unlink()
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    named = {name: folder / f"{name}.csv" for name in files if name != "banks"}
    return books, optnet.load(folder / "banks.csv", balance=balance, **named), stream


def hold_links(books, system):
    """No bound is above the fewest links, and no network is called optimal with more."""
    found = optnet.reconstruct(system, "anan")
    fewest = min(map(links, books.vertices))
    assert found.lower_bound <= fewest, "a bound on links is too high"
    assert not found.optimal or found.links == fewest, "the links are not the fewest"


def hold_cascade(books, system, stream, rounds=False):
    """One scenario: the run, its certificate, and the bounds over all networks."""
    options = dict(stream.choice(RULES), severity=stream.choice(["1", "1", "1", "2", "0.5"]))
    if stream.random() < 0.2:
        options["fail"] = stream.choice(books.banks)
    case = stream.choice(["best", "worst"])
    method = None if books.loans else stream.choice(["maxe", "maxe", "hala", "anan-heuristic"])
    run = optnet.cascade(system, method, case=case, **options)
    certificate = run.certificate()
    assert (checked := optnet.check(certificate)).valid, checked.reason

    loans = books.loans or loans_in(certificate)
    assert books.fits(loans), "the certified network misses the totals"
    contagion = Contagion(books, loans, **options)
    failed, values = contagion.equilibrium(case)
    assert set(run.failed) == set(certificate["failed"]) == named(books, failed), "wrong failures"
    unpaid = sum(owed * (1 - value) for owed, value in zip(books.borrow, values, strict=True))
    assert abs(run.unpaid - unpaid) <= 1e-7 * sum(books.borrow), "wrong values"
    if rounds and case == "best":
        assert list(map(set, run.rounds)) == [named(books, x) for x in contagion.rounds()]

    if books.loans is None:
        bounds = optnet.bounds(system, witnesses=False, case=case, **options)
        vertex = Contagion(books, stream.choice(books.vertices), **options)
        for each in (failed, vertex.equilibrium(case)[0]):
            assert set(bounds.always_fail) <= named(books, each), "a bank does not always fail"
            assert not set(bounds.never_fail) & named(books, each), "a bank does fail"
    return run


def named(books, positions):
    return {books.banks[at] for at in positions}
