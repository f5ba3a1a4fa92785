import logging
import shlex

import pandas as pd
import pytest
from typer.testing import CliRunner

from staymap._cli import app

from itineraries import bird, nesting, roaming


@pytest.fixture(scope="session")
def fixes():
    """Bird a nests from 3 to 13 April and leaves. Bird b nests 500 m east until the track ends."""
    birds = {
        "a": bird(roaming(0, 2), nesting(2, 12), roaming(12, 14), interval=1200),
        "b": bird(nesting(0, 8, at=500), interval=1200),
    }
    return pd.concat([track.to_frame().assign(id=name) for name, track in birds.items()], ignore_index=True)


@pytest.fixture(scope="session")
def birds_csv(fixes):
    return fixes.to_csv(index=False).encode()


@pytest.fixture(autouse=True)
def folder(birds_csv, tmp_path, monkeypatch):
    """Work in a folder that holds birds.csv, on a plain terminal 80 columns wide."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("TERM", "xterm")
    for name in ("NO_COLOR", "FORCE_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE"):
        monkeypatch.delenv(name, raising=False)
    (tmp_path / "birds.csv").write_bytes(birds_csv)
    level = logging.getLogger("staymap").level
    yield tmp_path
    logging.getLogger("staymap").setLevel(level)


@pytest.fixture
def run():
    """Run a command line in this process, and check its exit status."""

    def run(line, status=0, **options):
        result = CliRunner().invoke(
            app, shlex.split(line), prog_name="staymap", catch_exceptions=False, **options
        )
        assert result.exit_code == status, result.output
        return result

    return run
