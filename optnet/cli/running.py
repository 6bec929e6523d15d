"""What surrounds every command: notices, errors, files written and the exit status."""

import json
import sys
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from optnet.cli.status import CLEAR_LINE, progress
from optnet.errors import InputError, Notice, OptnetError, require_choice
from optnet.files import exports, writing
from optnet.files.sources import folder_tables
from optnet.report.terminal import print_result, printable
from optnet.results.base import Result

Options = dict[str, Any]


def say(message: str) -> None:
    clear = CLEAR_LINE if sys.stderr.isatty() else ""
    print(clear + printable(message), file=sys.stderr, flush=True)


def run(command: Callable[[Options], bool], options: Options) -> int:
    """The exit status: 0 done, 1 a check failed, 2 bad input, 130 interrupted."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", Notice)
        warnings.showwarning = lambda message, *_, **__: say(f"Note: {message}")
        try:
            return 0 if command(options) else 1
        except OptnetError as error:
            say(f"Error: {error}")
            return 2 if isinstance(error, InputError) else 1
        except MemoryError:
            say("Error: out of memory. Use maxe or hala, which need least, or a larger machine.")
            return 2
        except KeyboardInterrupt:
            say("Interrupted.")
            return 130


def analyse(
    study: Callable[..., Result],
    options: Options,
    *files: tuple[Path | None, Callable[..., Any]],
    patient: bool = False,
) -> bool:
    """Run a study, write what was asked for, and print the result.

    Each of `files` is a path, or None if it is not wanted, and a function of the result and a path
    that writes it. Every path is tried before the study starts. `patient` is as in `progress`.
    """
    as_json, out = options.pop("json", False), options.pop("out", None)
    form, model = options.pop("figure_format", "svg"), options.pop("write_model", None)
    require_choice("figure format", form, ("svg", "png", "pdf"))
    inputs = _named_inputs(options)
    wanted = [(path, write) for path, write in files if path]
    for path, _ in wanted:
        writing.require_writable(path, inputs)
    if out:
        writing.require_writable(out, inputs, folder=True)
    if model:
        exports.require_model_path(model, inputs)
    # Libraries log to standard output, which is kept for the result.
    with (
        progress(patient),
        redirect_stdout(sys.stderr),
    ):
        result = study(**options)
        for path, write in wanted:
            with writing.replacing(path, result.system.files) as scratch:
                write(result, scratch)
        written = [path for path, _ in wanted] + (_write_models(result, model) if model else [])
        if out:
            from optnet.report.folder import save

            written.append(save(result, out, figure_format=form))
    if as_json:
        print_json(result.to_dict())
    else:
        print_result(result)
    for path in written:
        say(f"Wrote {path}")
    return result.passed


def print_json(value: Any) -> None:
    print(json.dumps(value, allow_nan=False))


def _named_inputs(options: Options) -> list[Path]:
    paths = [Path(x) for key, x in options.items() if isinstance(x, Path) and key != "checkpoint"]
    with writing.explained(Path()):
        tables = [table for x in paths if x.is_dir() for table in folder_tables(x).values()]
    return [path for path in paths if not path.is_dir()] + tables


def _write_models(result: Result, path: Path) -> list[Path]:
    models = result.models()
    paths = [
        path.with_stem(f"{path.stem}-{name}") if at else path for at, name in enumerate(models)
    ]
    for target, builder in zip(paths, models.values(), strict=True):
        exports.write_model(builder(), target)
    return paths
