"""`find_stays` on real tracks with no options. Skipped where the folder of real tracks is missing.

Oystercatchers: Dijkstra et al. (2023), doi:10.5281/zenodo.10053903.
Known nests: the example data of nestR, Picardi et al. (2020), doi:10.1186/s40462-020-00201-1.
"""

import pandas as pd
import pytest

from staymap import find_stays

from itineraries import off

pytestmark = pytest.mark.filterwarnings("ignore::staymap.StaymapWarning")


def test_each_oystercatchers_best_stay_is_that_of_a_grid_search(shared):
    expected = [  # From a grid search with steps of 6 m.
        ("5515851", 6.58069, 53.00779, "18 May", "21 June"),
        ("5515867", 6.59391, 53.00083, "4 May", "3 July"),
        ("5515868", 6.56990, 52.97690, "4 May", "22 May"),
    ]
    stays = find_stays(shared / "data/oystercatchers-2018.csv.gz")
    best = stays[stays["rank"] == 1].set_index("id")
    for name, lon, lat, *days in expected:
        stay = best.loc[name]
        assert off(stay, (lon, lat)) <= 30
        for found, day in zip((stay.start, stay.end), days, strict=True):
            assert abs((found.normalize() - pd.Timestamp(f"{day} 2018", tz="UTC")).days) <= 2


def test_four_of_the_five_known_nests_are_ranked_first(shared):
    distances = {}
    for file, nests in pd.read_csv(shared / "data/known-nests.csv").groupby("file"):
        stays = find_stays(shared / "data" / file)
        best = stays[stays["rank"] == 1].set_index("id")
        distances |= {nest.id: off(best.loc[nest.id], (nest.lon, nest.lat)) for nest in nests.itertuples()}
    assert len(distances) == 5
    assert sum(distance <= 60 for distance in distances.values()) >= 4, distances
