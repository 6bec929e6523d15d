import json
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

import optnet
from optnet.cli.commands import app

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

DATA = Path(__file__).parents[2] / "shared" / "data"


def pytest_configure(config):
    """Where no bytecode may be left beside the code, keep it in a folder of this run's own.

    Otherwise each of the many processes that the tests start would compile pandas anew.
    """
    if os.environ.pop("PYTHONDONTWRITEBYTECODE", ""):
        cache = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        config.add_cleanup(cache.cleanup)
        os.environ["PYTHONPYCACHEPREFIX"] = cache.name


class Reply(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as exit:
            app(list(map(str, arguments)), prog_name="optnet")
        return Reply(exit.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def spawn(tmp_path):
    """Start the command as a process of its own."""
    started = []

    def start(*arguments, **options):
        command = [sys.executable, "-m", "optnet", *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        # A shell starts background jobs with Ctrl-C ignored, and children would inherit that.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        started.append(subprocess.Popen(command, cwd=tmp_path, **pipes, **options))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip("the outside data is not here")
    return DATA


@pytest.fixture(scope="session")
def demo():
    return optnet.load()
