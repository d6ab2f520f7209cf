"""Edge correction and relative risk, against R's spatstat and against even data."""

import json
import subprocess

import numpy as np
import pandas as pd
import pyproj
import pytest
from harness.towns import everywhere, write_boxes

import topohotspots as th

SIGMA = 4000
SPATSTAT = """
suppressMessages(library(spatstat.explore))
rim <- read.csv("rim.csv"); farms <- read.csv("farms.csv"); at <- read.csv("at.csv")
window <- tryCatch(owin(poly = rim), error = function(e) owin(poly = rim[nrow(rim):1, ]))
Frame(window) <- owin(c(280000, 400000), c(470000, 600000))
cases <- ppp(farms$easting, farms$northing, window, marks = factor(farms$category), check = FALSE)
sigma <- as.numeric(commandArgs(TRUE)[1])
image <- if (commandArgs(TRUE)[2] == "density") density(unmark(cases), sigma, eps = 200) else
  relrisk(cases, sigma, relative = TRUE, case = "late", control = "early", eps = 200)
values <- list(value = interp.im(image, at$x, at$y))
write.csv(values, "out.csv", row.names = FALSE)
"""


@pytest.fixture(scope="module")
def cumbria(shared, rscript, tmp_path_factory):
    """The farms, the region, and a function that gives spatstat's values at an image's points."""
    folder, outline = tmp_path_factory.mktemp("r"), shared / "data/regions/north_cumbria.geojson"
    farms = pd.read_csv(shared / "data/events/fmd.csv")
    # spatstat moves each point to its pixel's centre, and a ratio of two tails magnifies that.
    farms[["easting", "northing"]] = farms[["easting", "northing"]] // 200 * 200 + 100
    farms["category"] = np.where(farms["date"] > "2001-04-05", "late", "early")
    degrees = json.loads(outline.read_text())["features"][0]["geometry"]["coordinates"][0]
    to_grid = pyproj.Transformer.from_crs(4326, 27700, always_xy=True)
    rim, region = np.transpose(to_grid.transform(*np.transpose(degrees))), folder / "rim.geojson"
    region.write_text(json.dumps({"type": "Polygon", "coordinates": [rim.tolist()]}))
    pd.DataFrame(rim[:-1], columns=["x", "y"]).to_csv(folder / "rim.csv", index=False)
    farms.to_csv(folder / "farms.csv", index=False)
    (folder / "run.R").write_text(SPATSTAT)

    def spatstat(image, what):
        pd.DataFrame(image.points, columns=list("xyz")).to_csv(folder / "at.csv", index=False)
        subprocess.run([rscript, "run.R", str(SIGMA), what], cwd=folder, check=True)
        return pd.read_csv(folder / "out.csv", skip_blank_lines=False)["value"]

    return farms, region, spatstat


def off(ours, theirs, where):
    """The greatest difference, as a share of the peak."""
    assert where.sum() > 3000
    error = np.abs(ours - theirs)[where].max() / theirs[where].max()
    print(f"{error:.2%} of the peak")
    return error


def test_the_corrected_density_is_spatstats(cumbria):
    farms, region, spatstat = cumbria
    image = th.find_hotspots(
        farms.drop(columns="date"), region=region, spatial_bandwidth=SIGMA
    ).density
    theirs = spatstat(image, "density")
    assert off(image["Density"], theirs, theirs.notna()) < 0.02


def test_the_relative_risk_is_spatstats(cumbria):
    farms, region, spatstat = cumbria
    settings = {"region": region, "spatial_bandwidth": SIGMA, "controls": "early"}
    image = th.find_hotspots(farms.drop(columns="date"), **settings).density
    counts = farms["category"].value_counts()
    # spatstat gives cases over controls, and we divide that by the same of the whole area.
    theirs = spatstat(image, "risk") * counts["early"] / counts["late"]
    assert (
        off(image["RelativeRisk"], theirs, theirs.notna() & ~np.isnan(image["RelativeRisk"])) < 0.02
    )


def test_the_corrected_space_time_kde_is_spatstats(cumbria):
    farms, region, spatstat = cumbria
    settings = {"region": region, "spatial_kernel": "Gaussian", "normalization": "Intensity"}
    image = th.space_time_kde(farms, SIGMA, mode="all_time", **settings)
    theirs = spatstat(image, "density")
    assert off(image["Density"], theirs, theirs.notna() & (image["Density"] > 0)) < 0.02


@pytest.mark.parametrize("kernel", ["Epanechnikov", "Quartic"])
def test_even_events_stay_even_up_to_the_corners_and_the_ends(kernel, tmp_path):
    region = write_boxes(tmp_path / "town.geojson", [(-1, -1, 10_001, 10_001)])
    settings = {"resolution": 21, "spatial_kernel": kernel, "normalization": "Intensity"}
    table = everywhere(400_000, 30)
    values = th.space_time_kde(table, 2500, 6, region=region, **settings)["Density"]
    assert (values > 0).mean() > 0.8
    np.testing.assert_allclose(values[values > 0], 400_000 / 1e8 / 30, rtol=0.1)
    plain = th.space_time_kde(table, 2500, 6, region=region, end_correction="Off", **settings)
    assert plain["Density"][220] / values[220] == pytest.approx(0.58, abs=0.02)
