"""Run a study, write the files that were asked for, and print the result.

The library is imported inside the functions, so that `--help` does not wait for it.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import optnet
from optnet.cli.options import Report, Screen
from optnet.cli.running import lines_said, print_json, say, words_typed
from optnet.errors import require_choice

if TYPE_CHECKING:
    from optnet.results.base import Result

R = TypeVar("R", bound="Result")


def analyse(
    study: partial[R],
    output: Screen,
    *files: tuple[Path | None, Callable[[R, Path], object]],
    model: Path | None = None,
    patient: bool = False,
) -> bool:
    """Whether the study's checks passed.

    Each of `files` is a path, or None if it is not wanted, and a function that writes the result
    there. `model` is where the result's models go, and `patient` is as in `progress`.
    """
    from optnet.cli.status import progress
    from optnet.files import writing
    from optnet.report.terminal import print_result

    report = output if isinstance(output, Report) else Report()
    wanted = [(path, write) for path, write in files if path]
    _try_outputs(study, [path for path, _ in wanted], report, model)
    # Libraries log to standard output, which is kept for the result.
    with progress(patient), redirect_stdout(sys.stderr), _told_on_failure() as written:
        result = study()
        for path, write in wanted:
            with writing.replacing(path, result.system.files) as scratch:
                write(result, scratch)
            written.append(path)
        if model:
            for path in _write_models(result, model):
                written.append(path)
        if report.out:
            form, words = report.figure_format, words_typed()
            written.append(optnet.save(result, report.out, figure_format=form, command=words))
    if output.json:
        print_json(result.to_dict())
        _tell(written)
    else:
        print_result(result, written, everything=output.tables, used=lines_said())
    return result.passed


def write_certificate(certificate: object, path: Path) -> None:
    from optnet.files.writing import write_json

    write_json(path, certificate, indent=None)


@contextmanager
def _told_on_failure() -> Iterator[list[Path]]:
    """A list for the files that are written, so that none changes unsaid if a later one fails."""
    written: list[Path] = []
    try:
        yield written
    except BaseException:
        _tell(written)
        raise


def _tell(written: list[Path]) -> None:
    for path in written:
        say(f"Wrote {path}")


def _try_outputs(study: partial[R], paths: list[Path], report: Report, model: Path | None) -> None:
    """Refuse before the work starts a path that cannot be written, or that is one of the inputs."""
    from optnet.files import exports, writing

    require_choice("figure format", report.figure_format, ("svg", "png", "pdf"))
    inputs = _input_files(study)
    for path in paths:
        writing.require_writable(path, inputs)
    if report.out:
        writing.require_writable(report.out, inputs, folder=True)
    if model:
        exports.require_model_path(model, inputs)


def _input_files(study: partial[R]) -> list[Path]:
    from optnet.files.sources import folder_tables
    from optnet.files.writing import explained

    keywords = [value for key, value in study.keywords.items() if key not in ("checkpoint", "out")]
    paths = [value for value in (*study.args, *keywords) if isinstance(value, Path)]
    with explained(Path()):
        tables = [table for x in paths if x.is_dir() for table in folder_tables(x).values()]
    return [path for path in paths if not path.is_dir()] + tables


def _write_models(result: Result, path: Path) -> Iterator[Path]:
    """The main model goes to `path`, and each further one beside it, with its name added."""
    from optnet.files.exports import write_model

    for at, (name, builder) in enumerate(result.models().items()):
        target = path.with_stem(f"{path.stem}-{name}") if at else path
        write_model(builder(), target)
        yield target
