import numpy as np
import pyproj
import pytest

from staymap import StaymapError, Track
from staymap._read import load


def table(header, *positions):
    rows = "".join(f"{1620000000 + 60 * n};{position}\n" for n, position in enumerate(positions))
    return f"time;{header}\n{rows}"


@pytest.mark.parametrize(
    ("header", "position"),
    [
        ("lon;lat", "-5,25;+52,5"),
        ("lon;lat", "\u22125.25;\uff15\uff12.5"),
        ("lon;lat", "-525e-2;5.25E+01"),
        ("lon;lat", "5.25° W;N52.5"),
        ("lon;lat", "5°15'00\"W;52° 30.0' N"),
        ("lon;lat", "354.75;52.5"),
        ("Longitude (W);Latitude (N)", "5.25;52.5"),
        ("LATITUDE;N/S;LONGITUDE;E/W", "52.5;N;5.25;W"),
        ("longitudeE7;latitudeE7", "4242467296;525000000"),
        ("Latitude (raw);Latitude;Longitude", "1;52.5;-5.25"),
    ],
)
def test_spellings(header, position, parse):
    assert parse(table(header, position))["A1"].points.tolist() == [[-5.25, 52.5]]


def test_failed_fixes_are_counted(parse):
    failed = ("0;0", "200;200", "0;91", "181;91", "181;52")
    tracks = parse(table("lon;lat", "0;52", "5;0", "-180;90", *failed, ";", "NA;N/A", "inf;5", "#REF!;5"))
    assert tracks["A1"].points.tolist() == [[0, 52], [5, 0], [-180, 90]]
    assert tracks.report.dropped == {"failed fix": 5, "no position": 4}


def test_longitudes_may_run_on_past_the_antimeridian(parse):
    track = parse(table("lon;lat", "179.5;52", "180.5;52", "181;52"))["A1"]
    assert track.points[:, 0].tolist() == [179.5, -179.5]


@pytest.mark.parametrize("crs", ["EPSG:32618", "EPSG:2263", "EPSG:3857", "EPSG:4269"])
def test_a_coordinate_system_gives_degrees(crs, parse):
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(-73.9, 40.7)
    track = parse(table("x;y", f"{x};{y}", "0;0"), crs=crs)["A1"]
    assert track.is_lonlat
    np.testing.assert_allclose(track.points, [[-73.9, 40.7]], rtol=0, atol=1e-8)


@pytest.mark.parametrize(("zone", "code"), [("31U", 32631), ("31N", 32631), ("19H", 32719), ("19S", 32719)])
def test_utm_zones_are_read_from_their_column(zone, code, parse):
    track = parse(table("easting;northing;zone", f"643827;5774238;{zone}"))["A1"]
    wanted = pyproj.Transformer.from_crs(code, 4326, always_xy=True).transform(643827, 5774238)
    np.testing.assert_allclose(track.points, [wanted])


@pytest.mark.parametrize("position", ["643827,5;5774238", "643,827.5;5,774,238", "643.827,5;5 774 238"])
def test_thousands_may_be_grouped(position, parse):
    track = parse(table("x;y", position))["A1"]
    assert (track.is_lonlat, track.points.tolist()) == (False, [[643827.5, 5774238]])


def test_well_known_text(parse):
    assert parse(table("geometry", "POINT (5.5 52)", "x"), crs=4326)["A1"].points.tolist() == [[5.5, 52]]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (("x;y", "5.1;52.1", "5.1001;52.1", "200;200"), {}, "look like degrees.*EPSG:4326.*planar"),
        (("x;y", "5.1;52.1"), {"crs": 32631}, "look like degrees, but"),
        (("lon;lat", "35.1;139.5", "35.2;139.6"), {}, "swapped.*--lon-column 'lat' --lat-column 'lon'"),
        (("lon;lat", "643827;5774238"), {}, "not on the globe.*--crs"),
        (("x;y", "643827;5774238"), {"crs": "EPSG:0"}, "not known"),
        (("easting;northing;zone", "643827;4000000;19S"), {}, "hemisphere"),
        (("easting;northing;zone", "643827;4000000;19"), {}, "hemisphere"),
        (("lon;lat", "(5.1);52"), {}, r"\(5.1\).*pair of numbers"),
        (("lon;lat;X;Y", ";;100.1;200.2"), {}, "no usable fix"),
    ],
)
def test_what_cannot_be_decided_is_refused(rows, options, message, parse):
    with pytest.raises(StaymapError, match=message):
        parse(table(*rows), **options)


def test_small_lengths_can_be_declared_planar(parse):
    track = parse(table("x;y", "0;0", "5.1;52.1"), crs="planar")["A1"]
    assert (track.is_lonlat, track.points.tolist()) == (False, [[0, 0], [5.1, 52.1]])


@pytest.mark.parametrize("dimensions", [1, 2, 3, 5])
@pytest.mark.parametrize("dated", [False, True])
def test_a_planar_track_survives_a_round_trip(dimensions, dated, tmp_path):
    random = np.random.default_rng(0)
    t = np.arange(50) * 60
    track = Track(t.astype("datetime64[s]") if dated else t, *random.normal(0, 20, (dimensions, 50)))
    track.to_frame().to_csv(tmp_path / "track.csv")
    for source in (track.to_frame(), tmp_path / "track.csv"):
        again = load(source)["track"]
        assert (again.is_dated, again.is_lonlat) == (dated, False)
        assert (again.seconds.tolist(), again.points.tolist()) == (t.tolist(), track.points.tolist())
