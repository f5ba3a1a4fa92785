"""The second process that compiles kernels during a first run."""

import subprocess
import sys

import pytest

from staymap._cli import ahead
from staymap._foundations import compiling


@pytest.fixture
def started(monkeypatch):
    """The processes that are started, on a machine with two cores and a cache that can be written."""
    processes, popen = [], subprocess.Popen
    monkeypatch.setattr(ahead, "cores", lambda: 2)
    monkeypatch.setattr(compiling, "_given", set())
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: processes.append(popen(*a, **k)) or processes[-1]
    )
    return processes


def test_one_process_starts_with_the_first_compilation_whatever_the_folder_holds(
    started, tmp_path, monkeypatch
):
    (tmp_path / "numpy.py").write_text("raise SystemExit(1)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(filter(None, sys.path)))
    with ahead.compiling_ahead(["shapes", "stays"]):
        assert not started
        for _ in range(2):
            compiling.tell_watchers(is_compiling=True)
        assert [process.wait() for process in started] == [0]


def test_it_ends_with_the_search(started):
    with pytest.raises(KeyboardInterrupt), ahead.compiling_ahead(["stays"]):
        compiling.tell_watchers(is_compiling=True)
        raise KeyboardInterrupt
    assert started[0].returncode not in (None, 0)


@pytest.mark.parametrize(
    ("rehearsals", "cores", "is_kept"), [([], 2, True), (["stays"], 1, True), (["stays"], 2, False)]
)
def test_none_starts_where_it_could_not_help(started, monkeypatch, rehearsals, cores, is_kept):
    monkeypatch.setattr(ahead, "cores", lambda: cores)
    with ahead.compiling_ahead(rehearsals):
        compiling.announce(is_kept=is_kept)
        compiling.tell_watchers(is_compiling=True)
    assert not started


def test_a_search_uses_the_very_kernels_that_were_rehearsed():
    program = """if True:
        import staymap
        from staymap import simulate
        from staymap._geometry.plane import exact, tracing
        from staymap._stays import measures, proposals, rehearsals, search
        kernels = exact._strokes, tracing._trace, measures.tally
        kernels += search.chosen, proposals.times_at_peaks
        for work in rehearsals.shapes, rehearsals.stays:
            work()
        print({len(kernel.signatures) for kernel in kernels})
        for track in simulate.season().track, simulate.forager(3000):
            assert len(staymap.find_stays(track))
        print({len(kernel.signatures) for kernel in kernels})
    """
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["{1}", "{1}"]
