"""The `optnet` command. It parses, calls and prints."""

import codecs
import gc
import io
import sys

from optnet.console import spelling


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """For a terminal or a pipe whose encoding lacks a character."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return spelling(error.object[error.start]), error.start + 1


def main() -> None:
    # The collector would otherwise scan the imported libraries again and again, and at exit too.
    gc.set_threshold(5000, 10, 100)
    codecs.register_error("optnet", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="optnet")
    try:
        from optnet.cli.commands import app

        app(prog_name="optnet")
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()
