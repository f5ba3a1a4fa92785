import csv

import numpy as np

from staymap._read import load


def test_every_sample_layout_gives_the_clean_track(shared):
    folder = shared / "formats"
    with (folder / "clean.csv").open() as file:
        clean = list(csv.DictReader(file))
    seconds = [np.datetime64(row["timestamp"].rstrip("Z"), "s").astype(float) for row in clean]
    points = [[float(row["lon"]), float(row["lat"])] for row in clean]
    names = [line.split("\t")[0] for line in (folder / "MANIFEST.tsv").read_text().splitlines()[1:]]
    assert names
    for name in names:
        tracks = load(folder / name)
        assert list(tracks) == ["A1"], name
        assert tracks["A1"].seconds.tolist() == seconds, name
        assert tracks["A1"].points.tolist() == points, name
        assert tracks.report.rows == len(clean) + sum(tracks.report.dropped.values()), name


def test_a_real_movebank_export(shared):
    tracks = load(shared / "data" / "oystercatchers-2018.csv.gz")
    assert list(tracks) == ["5515851", "5515867", "5515868"]
    assert sum(map(len, tracks.values())) == tracks.report.rows
