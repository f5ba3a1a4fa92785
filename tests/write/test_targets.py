"""Which paths are refused, and what a write that fails leaves behind."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from staymap import StaymapError
from staymap._write import check_outputs
from staymap._write.atomic import replacing

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs links and permission bits")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data/deep").mkdir(parents=True)
    for name in ("in.csv", "data/deep/a.csv", "data/report.html"):
        Path(name).write_text("earlier")


@pytest.mark.parametrize(
    ("paths", "words"),
    [
        (["out.shp"], "ending .shp is unknown"),
        (["out"], "no ending"),
        (["out.html"], "unknown"),
        (["nowhere/out.csv"], "no folder"),
        (["in.csv/out.csv"], "no folder"),
        (["data"], "is a folder"),
        (["out.csv", "data/../out.csv"], "twice"),
        (["-", "-"], "twice"),
        (["./in.csv"], "also an input"),
        (["data/deep/a.csv"], "also an input"),
        (["x" * 300 + ".csv"], "cannot be written"),
    ],
)
def test_refused(paths, words):
    with pytest.raises(StaymapError, match=words):
        check_outputs(paths, ["in.csv", "data", "-", "missing.csv"])


def test_only_the_last_of_these_is_refused():
    paths = ["-", "OUT.CSV", "data/new.gpkg", "data/report.html", "out.gpx"]
    with pytest.raises(StaymapError, match=r"^out\.gpx: .* needs positions"):
        check_outputs(paths, ["data", "-"], also=[".html"], spatial=False)


@posix_only
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_known_through_links(link):
    link(Path("in.csv").resolve(), "data/link.csv")
    for output, source in (("data/link.csv", "in.csv"), ("in.csv", "data/link.csv"), ("in.csv", "data")):
        with pytest.raises(StaymapError, match="also an input"):
            check_outputs([output], [source])


def test_what_may_not_be_written(monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: Path(path).name not in ("data", "in.csv"))
    with pytest.raises(StaymapError, match="cannot be written to"):
        check_outputs(["data/out.csv"], [])
    with pytest.raises(StaymapError, match="read-only"):
        check_outputs(["in.csv"], [])


def test_checking_loads_no_heavy_library():
    code = "import sys, staymap._write; print({'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("raised", "seen"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space left"), StaymapError)],
)
def test_a_failed_write_leaves_the_earlier_file_and_no_draft(raised, seen):
    with pytest.raises(seen), replacing("in.csv") as draft:
        draft.write_text("half")
        raise raised
    assert Path("in.csv").read_text() == "earlier"
    assert sorted(path.name for path in Path().iterdir()) == ["data", "in.csv"]


@posix_only
def test_permissions_are_ordinary_or_kept_and_links_are_written_through():
    ordinary = Path("in.csv").stat().st_mode
    Path("in.csv").chmod(0o600)
    Path("link.csv").symlink_to("in.csv")
    for name in ("new.csv", "link.csv"):
        with replacing(name) as draft:
            draft.write_text("later")
    assert Path("new.csv").stat().st_mode == ordinary
    assert (Path("in.csv").read_text(), Path("in.csv").stat().st_mode & 0o777) == ("later", 0o600)
