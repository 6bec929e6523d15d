"""The commands, in the order of the help. Nothing heavy is imported until one of them runs."""

from typing import Annotated

import typer

import optnet
from optnet.cli.commands import comparing, contagion, data, networks, proving
from optnet.cli.declaring import group_of

_COMMANDS = (
    data.init,
    data.describe,
    contagion.stress,
    proving.bounds,
    contagion.importance,
    proving.reverse,
    contagion.bailout,
    contagion.firesale,
    proving.equilibria,
    proving.check,
    networks.reconstruct,
    networks.stats,
    comparing.sweep,
    comparing.ensemble,
    comparing.compare,
    comparing.sensitivity,
    data.import_eba,
)

app = typer.Typer(
    cls=group_of(*_COMMANDS),
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"optnet {optnet.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Rebuild interbank networks from totals, stress them, and say what is proved.

    Try `optnet stress` on the synthetic demo, then `optnet init DIR` for files to edit.
    Exit status: 0 done, 1 a check failed, 2 bad input.
    """
