import pickle
import warnings

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import staymap
from staymap._read import Options, join, load, read_fixes


def table(header, *rows):
    lines = "".join(f"{1620000000 + 60 * n},5.5,52.5,{row}\n" for n, row in enumerate(rows))
    return f"timestamp,lon,lat,{header}\n{lines}"


@pytest.mark.parametrize(
    ("header", "good", "bad", "reason"),
    [
        ("visible,manually-marked-outlier", "TRUE,true", "false,", "marked invisible"),
        ("import.marked.outlier,manually.marked.valid", "true,true", "true,NA", "marked as outlier"),
        ("sensor-type", "gps", "acceleration", "sensor row"),
        ("sensor_type_id", "653.0", "82798", "not GPS"),
        ("datatype", "GPSS", "SEN_ALL_20Hz", "sensor row"),
        ("type-of-fix,status", "3,A", "0,B", "failed fix"),
        ("userflag", "0", "2", "marked as outlier"),
        ("FixType", "GPS-2D", "No Fix", "failed fix"),
        ("idfixtype", "13", "0", "failed fix"),
        ("GPS Fix Attempt", "Resolved QFP", "Unresolved QFP", "failed fix"),
        ("Predeployment Data", "No", "Yes", "before deployment"),
        ("Type,Quality", "Argos,0", "Argos,Z", "failed fix"),
        ("Type,Quality", "FastGPS,", "User,", "typed in by a user"),
        ("Type of mobile", "Class B", "AtoN", "fixed installation"),
        ("individual-local-identifier,tag-local-identifier", "A1,7", ",7", "no id"),
    ],
)
def test_flagged_rows_are_dropped(header, good, bad, reason, parse):
    tracks = parse(table(header, good, bad))
    assert (tracks["A1"].seconds.tolist(), tracks.report.dropped) == ([1620000000], {reason: 1})


def test_other_sensors_are_kept_where_there_is_no_gps(parse):
    tracks = parse(table("id,sensor-type", "a,gps", "a,argos-doppler-shift", "b,argos-doppler-shift"))
    assert [len(track) for track in tracks.values()] == [1, 1]
    assert "coarser positions" in " ".join(tracks.report.notes)


@pytest.mark.parametrize(
    ("rows", "ids"),
    [
        (("tag_id", "007", "7", " 7 ", "1e3"), ["007", "1e3", "7"]),
        (("id", "Zo\u00eb", "Zoe\u0308"), ["Zo\u00eb"]),
        (("id,name", "1,a", "2,a", "3,b"), ["a", "b"]),
        (("id", "1", "2", "3"), ["A1"]),
        (("animal id,tag id", "3.00434E+14,a", "3.00434E+14,b"), ["a", "b"]),
        (("animal id,tag id", *["NA,7"] * 150, "a,7"), ["a"]),
    ],
)
def test_ids(rows, ids, parse):
    assert list(parse(table(*rows))) == ids


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (table("fox_id", "a", "b"), "'fox_id'.*--id-column"),
        (table("id", "Ann", "ANN."), "nearly alike"),
        (table("id", "3.00434E+14"), "rounded ids"),
        (table("id", "a") + f"{1620000000 - 7168 * 86400},5,52,a", "rollover"),
        (table("id", "a", "a") + "soon,5,52,a", "cannot be read, such as 'soon'"),
    ],
)
def test_doubts_are_warned_of(content, words, write):
    with pytest.warns(staymap.StaymapWarning, match=words):
        staymap.read(write(content))


def test_one_warning_sums_up_and_a_lost_individual_stops_no_other(write):
    path = write("id,time,lon,lat\na,1620000060,5,52\na,1620000000,5,52\na,1620000000,5,52\nb,1620000000,,\n")
    with pytest.warns(staymap.StaymapWarning) as caught:
        tracks = staymap.read(path)
    assert [str(warning.message) for warning in caught] == [
        "Dropped 2 of 4 rows (duplicate: 1, no position: 1). Sorted 1 row that came out of time order. "
        "No usable fix is left of 'b'."
    ]
    assert caught[0].filename == __file__
    assert (list(tracks), tracks.report.sources) == (["a"], (str(path),))
    with warnings.catch_warnings(action="error"):
        assert staymap.read(tracks) is tracks
        staymap.read(write(table("id", "b", "a", "b")))


def test_tracks_are_a_read_only_mapping(parse):
    tracks = parse(table("id", "b", "a", "b"))
    assert list(tracks) == list(pickle.loads(pickle.dumps(tracks))) == ["a", "b"]
    assert "'b': <Track: 2 fixes" in repr(tracks)
    with pytest.raises(KeyError, match="The ids are"):
        tracks["c"]
    with pytest.raises(TypeError):
        tracks["c"] = tracks["a"]


def test_of_two_positions_the_one_on_the_path_is_kept():
    tracks = load({"t": [0, 1, 1, 1, 2], "x": [10, -500, 20, 500, 30], "y": 0})
    assert tracks["track"].points[:, 0].tolist() == [10, 20, 30]
    assert tracks.report.dropped == {"second position at one time": 2}


ROWS = st.lists(
    st.tuples(st.sampled_from("abc"), st.integers(0, 6), st.integers(0, 2), st.integers(0, 1)), min_size=2
)


@given(ROWS, st.randoms())
def test_the_result_does_not_depend_on_the_order_of_rows_or_tables(rows, random):
    def joined(*parts):
        frames = (pd.DataFrame(part, columns=["id", "t", "x", "y"]) for part in parts)
        tracks = join(fixes for frame in frames for fixes in read_fixes(frame, Options(id_column="id")))
        found = [(name, *fix) for name in tracks for fix in tracks[name].to_frame().itertuples(index=False)]
        return found, tracks.report.dropped

    found, dropped = joined(rows)
    assert [fix[:2] for fix in found] == sorted({row[:2] for row in rows})
    assert set(found) <= set(rows)
    assert dropped.get("duplicate", 0) == len(rows) - len(set(rows))
    shuffled, cut = random.sample(rows, len(rows)), random.randrange(1, len(rows))
    assert joined(shuffled[:cut], shuffled[cut:]) == (found, dropped)
