"""A command draws squares and stay maps only for files that hold them."""

import geopandas as gpd
import pandas as pd
import pytest

from staymap._stays import shapes


@pytest.mark.parametrize(
    "line", ["find", "nests", "nests -o a.csv -o a.gpx -o a.geojson -o a.html", "suggest"]
)
def test_a_command_that_writes_no_shapes_draws_none(run, monkeypatch, line):
    monkeypatch.setattr(shapes, "exact_map", lambda *_, **__: pytest.fail("A stay map was drawn."))
    assert run(f"{line} birds.csv").stdout


def test_files_get_the_shapes_and_areas_that_they_hold(run):
    run("nests birds.csv -o nests.csv -o nests.parquet")
    assert gpd.read_parquet("nests.parquet")[["square", "stay_map"]].notna().all(axis=None)
    run("nests birds.csv -o alone.csv")
    pd.testing.assert_frame_equal(pd.read_csv("alone.csv"), pd.read_csv("nests.csv"))
    run("find birds.csv -o stays.csv")
    assert (pd.read_csv("stays.csv")["map_area_m2"] > 0).all()
