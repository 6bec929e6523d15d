"""The `optnet` command. It parses, calls and prints."""

import io
import sys


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        from optnet.cli.commands import app

        app(prog_name="optnet")
    except KeyboardInterrupt:
        sys.exit(130)
