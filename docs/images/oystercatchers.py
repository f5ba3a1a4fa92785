"""Draw oystercatchers.png: python docs/images/oystercatchers.py FILE

FILE is the Movebank export for 2018 of the study O_ASSEN, https://doi.org/10.5281/zenodo.10053903 (CC0).
"""

import io
import sys
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from PIL import Image

import staymap
from staymap import plot

BIRD = "5515851"
CREDIT = (
    "Data: Dijkstra, Dillerop, Oosterbeek, Bouten, Desmet, van der Kolk and Ens (2023), "
    "doi:10.5281/zenodo.10053903, CC0"
)


def main(file: str) -> None:
    tracks = staymap.read(file)
    stays = staymap.find_stays(tracks, side="50m", gap="24h", ids=BIRD)
    matplotlib.rcParams.update({"font.size": 9.5, "axes.edgecolor": "0.6", "axes.labelcolor": "0.25"})
    figure = Figure((11, 5.1), layout="constrained")
    figure.get_layout_engine().set(rect=(0.005, 0.04, 0.99, 0.87), wspace=0.04)
    axes = figure.subplot_mosaic(
        [["map", "days"], ["map", "gaps"]], width_ratios=(2, 3), height_ratios=(3, 2)
    )
    plot.stay_map(stays, tracks, ax=axes["map"])
    plot.attendance(stays, tracks, ax=axes["days"]).set_xlabel("")
    plot.absences(stays, tracks, ax=axes["gaps"])
    axes["days"].tick_params(labelbottom=False)
    for name, heading in (("days", "Attendance"), ("gaps", "Absences")):
        axes[name].set_title(heading, loc="left", size=10, weight="bold")
    title = (
        f"For {stays.days[0]:.0f} days, this oystercatcher never left a 50 m square for more than 24 hours"
    )
    figure.text(0.012, 0.975, title, size=14, weight="bold", va="top")
    figure.text(0.012, 0.015, f"Bird {BIRD}, Assen, the Netherlands. {CREDIT}", size=8, color="0.4")
    figure.savefig(drawn := io.BytesIO(), dpi=150)
    small = Image.open(drawn).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3)
    small.save(Path(__file__).with_suffix(".png"), optimize=True)


if __name__ == "__main__":
    main(sys.argv[1])
