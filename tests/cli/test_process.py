"""What only a process of its own shows: imports, pipes, signals and the first compilation."""

import os
import signal
import subprocess
import sys

import pytest

STAYMAP = [sys.executable, "-m", "staymap"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")


@pytest.mark.parametrize("arguments", [["-c", "import staymap"], ["-m", "staymap", "--help"]])
def test_starting_loads_no_heavy_library(arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *arguments], capture_output=True, text=True, check=True
    )
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "staymap" in loaded
    assert not loaded & {"numba", "numpy", "pandas", "bokeh", "shapely", "pyproj", "matplotlib", "dask"}


@posix
def test_a_closed_pipe_ends_the_run_quietly(run):
    arguments = ["find", "birds.csv"]
    run(" ".join(arguments))  # With its kernels on disk, the next run has nothing to announce.
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        done = subprocess.run([*STAYMAP, *arguments], stdout=pipe, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@posix
def test_the_first_compilation_is_announced_and_ctrl_c_ends_it_quietly(folder):
    with subprocess.Popen(
        [*STAYMAP, "find", "birds.csv", "-o", "nests.csv"],
        env={**os.environ, "NUMBA_CACHE_DIR": str(folder / "cache")},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job ignores it.
    ) as process:
        notice = process.stderr.readline()
        process.send_signal(signal.SIGINT)
        rest = process.stdout.read() + process.stderr.read()
    assert notice.startswith("Compiling")
    assert "once" in notice
    assert (process.returncode, rest) == (130, "")
    assert [path.name for path in folder.iterdir() if path.is_file()] == ["birds.csv"]
