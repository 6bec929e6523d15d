"""The commands. Nothing heavy is imported until one of them runs."""

from collections.abc import Callable
from inspect import Signature
from pathlib import Path
from typing import Annotated, Any

import typer

import optnet
from optnet.cli.options import BUILDING, PARALLEL, READING, REPORT, SHARED, parameter

Options = dict[str, Any]
Command = Callable[[Options], bool]

app = typer.Typer(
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


def command(keys: str) -> Callable[[Command], Command]:
    """Register a function of the options given, which returns whether its checks passed."""

    def register(function: Command) -> Command:
        def invoke(**given: Any) -> None:
            from optnet.cli.running import run

            options = {name: value for name, value in given.items() if value is not None}
            raise typer.Exit(run(function, options))

        parameters = [parameter(key) for key in keys.split()]
        invoke.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
        invoke.__annotations__ = {each.name: each.annotation for each in parameters}
        app.command(function.__name__.replace("_", "-"), help=function.__doc__)(invoke)
        return function

    return register


def _analyse(name: str, options: Options, *files: tuple[Path | None, Callable[..., Any]]) -> bool:
    from optnet.cli.running import analyse

    return analyse(getattr(optnet, name), options, *files)


def _resumable(name: str, options: Options) -> bool:
    return _analyse(name, options | {"checkpoint": options.get("out")})


def _write_json(value: Any, path: Path) -> None:
    from optnet.files.writing import write_json

    write_json(path, value, indent=None)


@command(f"system method__list theta__list beta__list case {SHARED} write_model {REPORT}")
def stress(options: Options) -> bool:
    """Rebuild the network, run the cascade and verify it.

    Runs every combination of the lists. Defaults: anan,hala,maxe, theta 0.973 and beta 0.3.
    """
    return _analyse("stress", options)


@command(f"system method__build out__network matrix {READING} {BUILDING} write_model json")
def reconstruct(options: Options) -> bool:
    """Rebuild one network from the totals."""
    from optnet.cli.running import analyse
    from optnet.files.exports import require_network_path

    out, matrix = options.pop("out", None), bool(options.pop("matrix", False))
    if out:
        require_network_path(out)
    exact = options.get("method") == "anan"
    if "write_model" in options and not exact:
        raise optnet.InputError("--write-model exports a MILP, and only --method anan has one.")
    return analyse(
        optnet.reconstruct,
        options,
        (out, lambda result, path: optnet.write_network(result.network, path, matrix=matrix)),
        patient=exact,
    )


@command(f"network_file decimal encoding {REPORT}")
def stats(options: Options) -> bool:
    """The statistics of a network."""
    options["network"] = options.pop("network_file")
    return _analyse("stats", options)


@command(f"system truth method__list seeds theta beta {SHARED} {PARALLEL} {REPORT}")
def compare(options: Options) -> bool:
    """Exact methods beside heuristic ones.

    Runs all five, the random ones for 20 seeds. With --out, a stopped run resumes.
    """
    return _resumable("compare", options)


@command(f"system grid model method theta beta {SHARED} {PARALLEL} {REPORT}")
def sensitivity(options: Options) -> bool:
    """The same models across solvers and settings.

    Each claim is held against an independent answer. With --out, a stopped run resumes.
    """
    return _resumable("sensitivity", options)


@command(
    f"system method theta beta limit certificate smt case__certified {SHARED} write_model {REPORT}"
)
def equilibria(options: Options) -> bool:
    """The best equilibrium, the worst and those between."""
    from optnet.errors import require_choice

    case, proof, smt = (
        options.pop("case", "best"),
        options.pop("certificate", None),
        options.pop("smt", None),
    )
    require_choice("case", case, ("best", "worst"))
    return _analyse(
        "equilibria",
        options,
        (proof, lambda result, path: _write_json(result.cases[case].certificate(), path)),
        (smt, lambda result, path: path.write_text(result.cases[case].smt())),
    )


@command(f"certificate_file system__compared theta beta shock network {READING} json")
def check(options: Options) -> bool:
    """Check a certificate in exact arithmetic."""
    import textwrap

    from optnet.cli.running import print_json
    from optnet.cli.status import progress
    from optnet.report.terminal import printable

    as_json = options.pop("json", False)
    with progress():
        result = optnet.check(options.pop("certificate_file"), **options)
    if as_json:
        print_json(result.to_dict())
    else:
        print("\n".join(textwrap.fill(line, 100) for line in printable(repr(result)).splitlines()))
    return result.valid


@command(f"system impact method__list theta {SHARED} {REPORT}")
def firesale(options: Options) -> bool:
    """Spillovers from banks selling assets."""
    return _analyse("firesale", options)


@command(
    f"system theta beta no_witnesses certificate shock network {READING} seed solver time_limit "
    f"{REPORT}"
)
def bounds(options: Options) -> bool:
    """What holds in every network that fits the totals."""
    proof, options["witnesses"] = (
        options.pop("certificate", None),
        not options.pop("no_witnesses", False),
    )
    return _analyse(
        "bounds", options, (proof, lambda result, path: _write_json(result.certificate(), path))
    )


@command(
    f"system max_failures budget protect frontier method theta beta {SHARED} write_model {REPORT}"
)
def bailout(options: Options) -> bool:
    """The cheapest rescue."""
    return _analyse("bailout", {"frontier": 9 if "out" in options else 0} | options)


@command(f"system method__random seeds theta beta shock {READING} {BUILDING} {PARALLEL} {REPORT}")
def ensemble(options: Options) -> bool:
    """The cascade on many random networks.

    Draws 1000 by default. With --out, a stopped run resumes.
    """
    return _resumable("ensemble", options)


@command(f"system method theta__list beta__list {SHARED} {PARALLEL} {REPORT}")
def sweep(options: Options) -> bool:
    """Failures over a grid of theta and beta."""
    return _resumable("sweep", options)


@command(
    "credit other out__system year items counterparty_items interbank summary_prefix start "
    "start_scenario end scenario decimal encoding json"
)
def import_eba(options: Options) -> bool:
    """Turn the EBA's stress-test files into a system."""
    from functools import partial

    from optnet.cli.running import analyse

    return analyse(partial(optnet.import_eba, out=options.pop("out")), options)


@command("folder json")
def init(options: Options) -> bool:
    """Write the synthetic demo as files to edit."""
    from optnet.cli.running import print_json
    from optnet.data.stored import FORMAT
    from optnet.errors import listing

    paths = list(map(str, optnet.init(options["folder"])))
    if options.get("json"):
        print_json({"format": FORMAT, "files": paths, "synthetic": True})
    else:
        print(f"Wrote the synthetic demo to {listing(paths)}.")
        print(f"Edit them, and then run: optnet stress {options['folder']}")
    return True
