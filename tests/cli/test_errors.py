"""Bad input and usage end with status 2 and a sentence on standard error."""

import errno
import io
import os
from contextlib import redirect_stdout

import pytest

from staymap._cli import app

MAP = "map birds.csv --side 50m --gap 6h"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("find", "Missing argument"),
        ("find birds.csv --sied 5", "--sied"),
        ("search birds.csv", "search"),
        ("find gulls.csv", "gulls.csv: there is no such file"),
        ("info gulls.csv", "gulls.csv: there is no such file"),
        ("find birds.csv --lon-column east", "east"),
        ("find birds.csv --side 0", "--side must be positive"),
        ("find birds.csv --side 1e300", "--side must be below"),
        ("find birds.csv --side nan", "--side 'nan' is not a length"),
        ("find birds.csv --gap 24", "--gap 24 has no unit"),
        ("find birds.csv --min-duration 5", "--min-duration 5 has no unit"),
        ("find birds.csv --from May", "--from 'May' is not a date"),
        ("find birds.csv --to 31/5/2024", "--to '31/5/2024' is not a date"),
        ("find birds.csv --season summer", "--season 'summer'"),
        ("find birds.csv --max-speed 30km", "--max-speed '30km' is not a speed"),
        ("find birds.csv --outages skip", "--outages 'skip' is unknown"),
        ("find birds.csv --id c", "Choose from a, b"),
        ("find birds.csv --cluster local -o report.html", "a picture needs the fixes"),
        ("info birds.csv --max-step 3", "--max-step 3 has no unit"),
        ("map birds.csv --side 50m", "needs a side and a gap"),
        ("map birds.csv --min-side --min-gap", "needs a side and a gap"),
        (f"{MAP} --epsilon 0", "--epsilon must be"),
        (f"{MAP} --from 2030-01-01", "No fixes lie in that period"),
        (f"{MAP} -o map.html", "--id a"),
        ("visits birds.csv --sites nests.csv", "nests.csv: there is no such file"),
        ("visits birds.csv --table weeks", "days"),
        ("visits birds.csv --cycle 35d", "Add --table days"),
        ("visits birds.csv --table fixes --gap 6h", "--gap does not apply"),
        ("suggest birds.csv --from 2030-01-01", "three fixes"),
    ],
)
def test_the_error_names_what_was_typed(run, line, message):
    result = run(line, status=2)
    assert message in result.stderr
    assert result.stdout == ""


@pytest.mark.parametrize("content", [b"", b"id,time,lon,lat\n", b"a,b\n1,2\n", bytes(range(256))])
def test_a_file_with_no_track_is_named(run, folder, content):
    (folder / "odd.csv").write_bytes(content)
    assert run("find odd.csv", status=2).stderr.startswith("Error: odd.csv")


@pytest.mark.parametrize("command", ["find", "map --side 50m --gap 6h", "visits", "suggest"])
@pytest.mark.parametrize("output", ["./empty.csv", "nests.docx", "nests", "nowhere/nests.csv"])
def test_a_bad_output_is_refused_before_anything_is_read_or_written(run, folder, command, output):
    (folder / "empty.csv").touch()  # To read this would be another error.
    before = {path: path.read_bytes() for path in folder.iterdir()}
    reading = run(f"{command} empty.csv", status=2).stderr
    result = run(f"{command} empty.csv -o good.csv -o {output}", status=2)
    assert output.removeprefix("./") in result.stderr
    assert result.stderr != reading
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_neither_sites_nor_a_file_of_an_input_folder_are_overwritten(run, folder):
    (folder / "sites.csv").write_text("lon,lat\n6.58,53\n")
    assert "sites.csv" in run("visits birds.csv --sites sites.csv -o sites.csv", status=2).stderr
    (folder / "sites.csv").unlink()
    before = (folder / "birds.csv").read_bytes()
    run("find . -o birds.csv", status=2)
    assert (folder / "birds.csv").read_bytes() == before


def test_a_full_disk_is_one_sentence_and_status_1(capsys):
    class Full(io.StringIO):
        def write(self, text):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with redirect_stdout(Full()):
        assert app(["info", "birds.csv"], standalone_mode=False) == 1
    assert capsys.readouterr().err == f"Error: Reading or writing failed: {os.strerror(errno.ENOSPC)}.\n"


@pytest.mark.parametrize("source", ["'*.csv'", "'~/birds.csv'", "'~'"])
def test_an_input_named_by_a_pattern_or_a_tilde_is_not_overwritten(run, folder, monkeypatch, source):
    monkeypatch.setenv("HOME", str(folder))
    before = (folder / "birds.csv").read_bytes()
    assert "also an input" in run(f"find {source} -o birds.csv", status=2).stderr
    assert (folder / "birds.csv").read_bytes() == before
