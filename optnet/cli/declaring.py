"""From a plain typed function to a command.

A parameter is an `Argument`, a `Flag`, or a group of flags: a TypedDict or a dataclass, whose
docstring heads it in the help. A group holds only the flags that were given, so the defaults live
in the library and in optnet.toml alone. The function returns whether its checks passed.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, is_dataclass
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, get_args, get_type_hints, is_typeddict

import typer
from typer.core import TyperCommand, TyperGroup

from optnet.cli.running import exit_status


@dataclass(frozen=True)
class Argument:
    placeholder: str
    help: str


@dataclass(frozen=True)
class Flag:
    placeholder: str
    help: str


class CommaList(Flag):
    """A flag that may be repeated: `--fail A --fail B` is `--fail A,B`."""


def group_of(*functions: Callable[..., bool]) -> type[TyperGroup]:
    """The commands as one group. Only the one that is asked for has its flags set up."""
    by_name = {function.__name__.replace("_", "-"): function for function in functions}

    # What is untyped here and below is click's, which some releases of typer keep private.
    class Commands(TyperGroup):
        def __init__(self, **settings: Any) -> None:
            super().__init__(**settings)
            for name, function in by_name.items():
                self.commands[name] = TyperCommand(name, help=function.__doc__)

        def resolve_command(self, ctx: Any, args: list[str]) -> Any:
            if args[0] in by_name:
                self.commands[args[0]] = _command(by_name[args[0]], tuple(args))
            return super().resolve_command(ctx, args)

    return Commands


def _command(function: Callable[..., bool], words: tuple[str, ...]) -> Any:
    """`words` are those typed after `optnet`, of which the first is the command's name."""
    parameters = signature(function).parameters.values()
    flat = [each for parameter in parameters for each in _flattened(parameter)]

    def invoke(**typed: object) -> None:
        arguments = {parameter.name: _gathered(parameter, typed) for parameter in parameters}
        raise typer.Exit(exit_status(lambda: function(**arguments), words))

    invoke.__signature__ = Signature(flat)  # type: ignore[attr-defined]
    invoke.__annotations__ = {each.name: each.annotation for each in flat}
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(words[0], cls=_Sectioned, help=function.__doc__)(invoke)
    return typer.main.get_command(app)


def _members(parameter: Parameter) -> dict[str, object]:
    """The flags of a group. Any other parameter has none."""
    kind = parameter.annotation
    is_group = is_typeddict(kind) or is_dataclass(kind)
    return get_type_hints(kind, include_extras=True) if is_group else {}


def _flattened(parameter: Parameter) -> Iterator[Parameter]:
    """What typer is shown in a parameter's place."""
    if members := _members(parameter):
        for name, hint in members.items():
            yield _for_typer(name, hint, None, parameter.annotation.__doc__)
    else:
        yield _for_typer(parameter.name, parameter.annotation, parameter.default, None)


def _for_typer(name: str, hint: object, default: object, section: str | None) -> Parameter:
    kind, declared = get_args(hint)
    if isinstance(declared, Argument):
        info = typer.Argument(metavar=declared.placeholder, help=declared.help, show_default=False)
    else:
        info = typer.Option(
            "--" + name.replace("_", "-"),
            metavar=declared.placeholder or None,
            help=declared.help,
            show_default=False,
            rich_help_panel=section,
        )
    annotation = Annotated[list[str] if isinstance(declared, CommaList) else kind, info]  # type: ignore[valid-type]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _gathered(parameter: Parameter, typed: dict[str, object]) -> object:
    """The value of one of the function's parameters, from all that was typed."""
    members = _members(parameter)
    if not members:
        return _value(parameter.annotation, typed[parameter.name])
    given = [name for name in members if typed[name] is not None]
    return parameter.annotation(**{name: _value(members[name], typed[name]) for name in given})


def _value(hint: object, typed: object) -> object:
    if isinstance(typed, list) and isinstance(get_args(hint)[1], CommaList):
        return ",".join(typed)
    if isinstance(typed, list):
        return [_value(hint, each) for each in typed]
    if isinstance(typed, Path):
        # No shell expands `--out=~/report`, and those of Windows expand no `~` at all.
        with suppress(RuntimeError):
            return typed.expanduser()
    return typed


class _Sectioned(TyperCommand):
    """Help with a heading for each group of flags."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            plain = "Arguments" if parameter.param_type_name == "argument" else "Options"
            heading = getattr(parameter, "rich_help_panel", None) or plain
            if record := parameter.get_help_record(ctx):
                sections.setdefault(heading.removesuffix("."), []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)
