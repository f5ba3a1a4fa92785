import geopandas
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from staymap import StaymapError, Track
from staymap._read import load, warning_for


@pytest.fixture
def frame():
    times = pd.to_datetime(["2021-05-13 08:30", "2021-05-13 20:00"]).tz_localize("Europe/Amsterdam")
    return pd.DataFrame({"id": "A1", "timestamp": times, "lon": [5.25, -5.5], "lat": [52.5, 52.75]})


def with_geometry(frame):
    geometry = geopandas.points_from_xy(frame.lon, frame.lat)
    return geopandas.GeoDataFrame(frame[["id", "timestamp"]], geometry=geometry, crs=4326)


FORMS = {
    "pandas": lambda frame: frame,
    "indexed": lambda frame: frame.set_index(["id", "timestamp"]),
    "unnamed time index": lambda frame: frame.set_index("timestamp").rename_axis(None),
    "objects": lambda frame: frame.astype(object),
    "text": lambda frame: frame.astype(str),
    "categories": lambda frame: frame.astype("category"),
    "unused category": lambda frame: frame.astype({"id": pd.CategoricalDtype(["B", "A1"])}),
    "nullable": lambda frame: frame.convert_dtypes(),
    "arrow-backed": lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
    "nanoseconds": lambda frame: frame.assign(timestamp=frame.timestamp.dt.as_unit("ns")),
    "date and time": lambda frame: frame.drop(columns="timestamp").assign(
        date=frame.timestamp.dt.date, time=frame.timestamp.dt.tz_convert("UTC").dt.time
    ),
    "local date and time": lambda frame: frame.drop(columns="timestamp").assign(
        date=frame.timestamp.dt.normalize(), time=frame.timestamp.dt.time
    ),
    "two frames": lambda frame: [frame[1:], frame[:1]],
    "dict": lambda frame: frame.to_dict("list"),
    "arrow": pa.table,
    "record batch": pa.RecordBatch.from_pandas,
    "batch reader": lambda frame: pa.table(frame).to_reader(1),
    "geopandas": with_geometry,
    "geoarrow": lambda frame: with_geometry(frame).to_arrow(geometry_encoding="geoarrow"),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(form, frame, fixes, two):
    before = frame.copy()
    assert fixes(load(FORMS[form](frame))) == two
    pd.testing.assert_frame_equal(frame, before)


def test_polars(frame, fixes, two):
    polars = pytest.importorskip("polars")
    data = polars.from_pandas(frame)
    for source in (data, data.lazy(), data.cast({"id": polars.Categorical}), data.cast(polars.String)):
        assert fixes(load(source)) == two


@pytest.mark.filterwarnings("ignore")
def test_movingpandas(frame, fixes, two):
    movingpandas = pytest.importorskip("movingpandas")
    points = with_geometry(pd.concat([frame, frame.assign(id="B2")]))
    collection = movingpandas.TrajectoryCollection(points, "id", t="timestamp")
    assert fixes(load(collection)) == two | {"B2": two["A1"]}
    assert fixes(load(collection.get_trajectory("A1"))) == two


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("crs", [4326, 32631])
def test_movingpandas_built_from_columns(frame, crs):
    movingpandas = pytest.importorskip("movingpandas")
    points = with_geometry(frame).to_crs(crs)
    columns = frame[["id", "timestamp"]].assign(east=points.geometry.x, up=points.geometry.y)
    for kind, name in ((movingpandas.TrajectoryCollection, "id"), (movingpandas.Trajectory, "A1")):
        tracks = load(kind(columns.copy(), name, t="timestamp", x="east", y="up", crs=crs))
        np.testing.assert_allclose(tracks["A1"].points, frame[["lon", "lat"]], rtol=0, atol=1e-8)
        assert tracks["A1"].seconds.tolist() == [time.timestamp() for time in frame.timestamp]


@pytest.mark.filterwarnings("ignore")
def test_a_trajectory_that_has_lost_its_zone(frame, fixes, two):
    movingpandas = pytest.importorskip("movingpandas")
    points = with_geometry(frame.assign(timestamp=frame.timestamp.dt.tz_localize(None)))
    trajectory = movingpandas.Trajectory(points, "A1", t="timestamp")
    assert "no zone" in warning_for(load(trajectory))
    told = load(trajectory, timezone="Europe/Amsterdam")
    assert (fixes(told), warning_for(told)) == (two, "")


@pytest.mark.filterwarnings("ignore")
def test_trackintel(frame, fixes, two):
    trackintel = pytest.importorskip("trackintel")
    points = with_geometry(frame).rename(columns={"id": "user_id", "timestamp": "tracked_at"})
    assert fixes(load(trackintel.Positionfixes(points.rename_geometry("geom").rename_axis("id")))) == two


def test_numbers_as_ids_and_missing_values(frame):
    frame = pd.concat([frame, frame]).assign(id=[5515851, 5515851, np.nan, 7])
    frame.iloc[1, 1] = pd.NaT
    tracks = load(frame)
    assert (list(tracks), tracks.report.dropped) == (["5515851", "7"], {"no id": 1, "no usable time": 1})


def test_a_track_does_not_share_memory_with_the_frame():
    frame = pd.DataFrame({"t": [0.0, 1.0], "x": [0.0, 1.0]})
    track = load(frame)["track"]
    assert not np.shares_memory(track.seconds, frame.t.to_numpy())
    assert not np.shares_memory(track.points, frame.x.to_numpy())


def test_tracks_are_passed_through():
    track = Track([0, 1], [0, 1])
    assert dict(load(track)) == {"track": track}
    assert dict(load({7: track})) == {"7": track}
    assert list(load([track, track])) == ["track 1", "track 2"]


def test_frames_that_hold_no_track(frame):
    for source, message in (
        (frame[:0], "no rows"),
        (pd.DataFrame(), "position columns"),
        (frame.drop(columns="timestamp"), "DataFrame: found no time column"),
        (with_geometry(frame).set_crs(None, allow_override=True), "look like degrees"),
    ):
        with pytest.raises(StaymapError, match=message):
            load(source)


@pytest.mark.parametrize("run", [7, 150, 5000])
def test_a_long_table_in_chunks_keeps_each_row_with_its_id_and_counts_those_with_none(run):
    rows = np.arange(20_000)
    ids = np.array(["b", "a", None, "c"], object)[np.maximum(rows - 200, 0) // run % 4]
    table = pa.table({"id": pa.array(ids, pa.string()), "t": rows * 60.0, "x": rows * 10.0, "y": rows * 10.0})
    tracks = load(pa.concat_tables([table[:12_345], table[12_345:]]))
    assert {name: track.seconds.tolist() for name, track in tracks.items()} == {
        name: (rows[ids == name] * 60.0).tolist() for name in "abc"
    }
    assert sum(tracks.report.dropped.values()) == sum(name is None for name in ids)


@pytest.mark.parametrize("sizes", [[30_000], [0, 1, 12_000, 0, 17_999]])
@pytest.mark.parametrize("kind", [pa.string(), pa.string_view()], ids=str)
def test_long_runs_of_ids_are_read_however_the_text_is_stored(sizes, kind):
    ids, cuts = np.repeat(["b", "long name", "a"], [9000, 3001, 17_999]), np.cumsum(sizes)[:-1]
    chunks = pa.chunked_array([pa.array(part.tolist(), kind) for part in np.split(ids, cuts)])
    frame = pd.DataFrame({"id": pd.arrays.ArrowExtensionArray(chunks), "lon": 6.5, "lat": 53.0})
    frame["timestamp"] = pd.date_range("2020-01-01", periods=len(frame), freq="min")
    assert {name: len(track) for name, track in load(frame).items()} == {
        "a": 17_999,
        "b": 9000,
        "long name": 3001,
    }
