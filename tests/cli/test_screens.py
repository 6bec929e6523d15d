"""What a newcomer sees: one screen, in a fixed order, from every command under every rule."""

import eba_files
import pytest

from optnet.contagion.rules import RULES
from optnet.proofs.claim import GROUNDS
from optnet.report import terminal

UNDER_A_RULE = [
    "stress --method hala,maxe --severity 1.75",
    "bounds --no-witnesses --severity 1.75",
    "importance",
    "reverse --failures 5",
    "bailout --budget 0 --severity 1.4",
    "equilibria --limit 3 --severity 1.75",
    "sweep",
    "ensemble --seeds 3 --severity 1.75",
    "compare --method hala,maxe --seeds 2 --severity 1.75",
]
OTHERS = [
    "describe",
    "reconstruct --method anan",
    "firesale --method anan,hala,maxe",
    "stress --method maxe --rule eisenberg-noe,furfine,debtrank --severity 1,1.5",
]


@pytest.fixture
def shown(cli, monkeypatch, capsys):
    """Run a command once, and give its result, its screen and the text of `--tables`."""

    def run(*words):
        results, original = [], terminal.print_result

        def keep(result, *written, **options):
            results.append(result)
            original(result, *written, **options)

        monkeypatch.setattr(terminal, "print_result", keep)
        reply = cli(*words)
        assert reply.status == 0, reply.err
        original(results[0], everything=True)
        return results[0], reply, " ".join(capsys.readouterr().out.split())

    return run


def require_one_screen(result, reply):
    lines, words = reply.out.splitlines(), " ".join(reply.out.split())
    notes = [line for line in reply.err.splitlines() if line.startswith("Note: ")]
    assert len(lines) + sum(-(-len(note) // 100) for note in notes) <= 45
    assert max(map(len, lines)) <= 100

    assert words.startswith(result.system.read_as)
    assert words.endswith(result.conclusion)
    assert not result.claims or any(f"({ground})" in words for ground in GROUNDS.values())
    tables = [at for at, line in enumerate(lines) if set(line) == {"-"}]
    bullets = [at for at, line in enumerate(lines) if line.startswith("- ")]
    hint = next(at for at, line in enumerate(lines) if line.startswith("--tables"))
    assert tables
    assert [*tables, *bullets, hint] == sorted([*tables, *bullets, hint])


@pytest.mark.parametrize(
    "line", [f"{line} --rule {rule}" for line in UNDER_A_RULE for rule in RULES] + OTHERS
)
def test_the_demo_fits_one_screen_and_tables_prints_the_rest(shown, line):
    result, reply, everything = shown(*line.split())
    require_one_screen(result, reply)
    titles = [table.title for table in result.shown_tables()]
    for part in [*titles, *result.proved, *result.warnings, *result.assumptions]:
        assert part in everything


@pytest.mark.parametrize(
    "line",
    [
        "describe us2007",
        "stress eba2016 --rule furfine --severity 2",
        "importance eba2016 --rule debtrank",
    ],
)
def test_real_data_fits_one_screen_with_its_notices(shown, data, line):
    command, name, *flags = line.split()
    require_one_screen(*shown(command, data / name, *flags)[:2])


def test_an_import_fits_one_screen(shown):
    for name, table in zip(("cre.csv", "oth.csv"), eba_files.transparency(), strict=True):
        table.to_csv(name, index=False)
    require_one_screen(*shown("import-eba", "cre.csv", "oth.csv", "--out", "eba")[:2])


def test_a_table_that_nearly_fits_is_shown_whole(cli):
    out = cli(
        "stress", "--method", "maxe", "--theta", "0.9,0.91,0.92,0.93", "--beta", "0,.1,.5,1"
    ).out
    assert sum(line.startswith("maxe ") for line in out.splitlines()) == 16
