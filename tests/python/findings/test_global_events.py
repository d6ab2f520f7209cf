"""Events that span the globe are smoothed and scanned on the sphere."""

import numpy as np
import pandas as pd
import pytest
import shapely
from harness.grids import RADIUS, great_circle
from harness.pictures import assert_legible

import topohotspots as th
from topohotspots.methods.density.kernels import SPATIAL
from topohotspots.methods.outbreaks.scan import discs_over
from topohotspots.methods.standing.globe import GlobeLattice


def everywhere(count, seed=0, most=90):
    random = np.random.RandomState(seed)
    sines = random.uniform(-1, 1, count) * np.sin(np.radians(most))
    places = {
        "longitude": random.uniform(-180, 180, count),
        "latitude": np.degrees(np.arcsin(sines)),
    }
    return pd.DataFrame({**places, "time": random.randint(0, 60, count)})


def around(east, north, count, days, spread=2.0):
    """Nearly a Gaussian on the sphere, at a pole too."""
    random = np.random.RandomState(1)
    a, b = np.radians([east, north])
    centre = np.array([np.cos(b) * np.cos(a), np.cos(b) * np.sin(a), np.sin(b)])
    x, y, z = (centre + random.normal(0, np.radians(spread), (count, 3))).T
    places = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    return pd.DataFrame(
        {"longitude": places[0], "latitude": places[1], "time": random.randint(*days, count)}
    )


def cell_areas(image):
    columns, rows, _ = image.dimensions
    bands = np.diff(np.sin(np.linspace(-np.pi / 2, np.pi / 2, rows + 1)))
    return np.repeat(bands * 2 * np.pi * RADIUS**2 / columns, columns)


@pytest.mark.parametrize("kernel", SPATIAL)
def test_the_density_is_a_sum_of_kernels_of_great_circle_distance(kernel):
    events, width = (
        pd.concat([everywhere(40), around(180, 0, 5, (0, 9)), around(0, 90, 5, (0, 9))]),
        1.5e6,
    )
    image = th.space_time_kde(events, width, mode="all_time", resolution=90, spatial_kernel=kernel)
    assert image.dimensions == (180, 90, 1)
    u = great_circle(*image.points.T[:2, :, None], *events.to_numpy().T[:2]) / width
    shapes = {
        "Linear": 1 - u,
        "Quartic": (1 - u**2) ** 2,
        "Uniform": 1 + 0 * u,
        "Gaussian": np.exp(-(u**2) / 2),
    }
    wanted = (shapes.get(kernel, 1 - u**2) * (u < SPATIAL[kernel].reach)).sum(axis=1)
    np.testing.assert_allclose(
        image["Density"] / image["Density"].max(), wanted / wanted.max(), atol=1e-5
    )
    assert image["Density"] @ cell_areas(image) == pytest.approx(1, 0.005)


def test_a_long_bandwidth_and_neighbours_keep_the_total():
    events = everywhere(300).assign(time=np.linspace(0, 59, 300))
    how = {"resolution": 45, "normalization": "intensity", "time_step": 1}
    steps = th.space_time_kde(events, "2000km", 25, mode="time_series", neighbors=12, **how)
    for time, step in zip(steps.times, steps):
        due = np.maximum(1 - abs(events["time"] - time) / 25, 0).sum() / 25
        assert step["Density"] @ cell_areas(step) == pytest.approx(due, 0.005)


def test_a_cluster_on_the_date_line_is_tracked_as_one():
    events = pd.concat([everywhere(300), around(180, -20, 900, (0, 60))])
    tracks = th.track_hotspots(
        th.space_time_kde(events, "900km", 10, resolution=64), 0.4, events=events
    )
    assert len(tracks.lifetimes) == 1
    assert (
        great_circle(tracks.features["longitude"], tracks.features["latitude"], 180, -20) < 2e5
    ).all()


def test_bounds_keep_the_flat_map_and_say_what_that_costs():
    with pytest.warns(th.TopoHotspotsWarning, match="too wide for one flat map"):
        flat = th.space_time_kde(everywhere(300), mode="all_time", bounds=(-5e6, 5e6, -5e6, 5e6))
    assert flat.bounds[:2] == (-5e6, 5e6)


def test_the_lattice_smooths_by_great_circle_distance():
    lattice, events = (
        GlobeLattice.over(None, 8e5, 2e5),
        pd.concat([everywhere(30), around(0, 90, 5, (0, 9), 5)]),
    )
    x, y = events.to_numpy().T[:2]
    found = lattice.smooth(lattice.binned(x, y))
    u = (
        great_circle(lattice.domain.longitude[..., None], lattice.domain.latitude[..., None], x, y)
        / 8e5
    )
    wanted = np.exp(-(u**2) / 2).sum(axis=2) / (2 * np.pi * 8e5**2)
    np.testing.assert_allclose(found, wanted, atol=0.015 * wanted.max())
    assert (found * lattice.cell_areas).sum() == pytest.approx(len(events))


def test_a_disc_holds_the_events_within_its_radius():
    events = pd.concat(
        [everywhere(400), around(0, -90, 100, (0, 9), 8), around(180, 60, 100, (0, 9))]
    )
    x, y = events.to_numpy().T[:2]
    discs = discs_over(x, y, on_sphere=True)
    within = great_circle(discs.x[:, None], discs.y[:, None], x, y) <= discs.radius[:, None]
    assert len(within) > 500
    assert [sorted(discs.events(d)) for d in range(len(within))] == [
        list(np.flatnonzero(row)) for row in within
    ]


@pytest.mark.parametrize(("seed", "most"), [(0, 90), (1, 90), (2, 55)])
def test_an_even_spread_has_nothing(seed, most):
    found = th.find_hotspots(everywhere(2500, seed, most))
    assert (len(found.hotspots), len(found.outbreaks)) == (0, 0)


@pytest.mark.parametrize(("standing", "sudden"), [((180, 10), (30, 90)), ((0, -90), (180, -30))])
def test_findings_at_the_date_line_and_the_poles_are_whole(standing, sudden, tmp_path):
    events = pd.concat(
        [everywhere(2000), around(*standing, 300, (0, 60), 3), around(*sudden, 60, (20, 24), 4)]
    )
    found = th.find_hotspots(events)
    hotspot, (outbreak,) = (
        found.hotspots.iloc[0],
        found.outbreaks.query("p_value < 0.001").itertuples(),
    )
    assert great_circle(hotspot["longitude"], hotspot["latitude"], *standing) < 1.5e5
    assert great_circle(outbreak.longitude, outbreak.latitude, *sudden) < 4e5
    assert (outbreak.start, outbreak.end) == pytest.approx((20, 23), abs=1)
    assert (found.events["OutbreakId"][-60:] == 0).mean() > 0.8
    image = found.density
    assert hotspot["area"] == pytest.approx(cell_areas(image)[image["HotspotId"] == 0].sum(), 1e-5)
    assert len(found.tracks.lifetimes) >= 1
    for picture in found._job.draw():
        assert_legible(picture)
    found.save(tmp_path)
    for name, (east, north) in (("hotspots", standing), ("outbreaks", sudden)):
        outline = shapely.from_geojson((tmp_path / f"{name}.geojson").read_text()).geoms[0]
        assert outline.is_valid
        assert all(
            outline.contains(shapely.Point(side * 179.5, np.clip(north, -89.5, 89.5)))
            for side in (1, -1)
        )
        assert not outline.contains(shapely.Point(east - 90, 0))


def test_the_earthquakes_get_a_world_map_about_the_pacific(shared, tmp_path):
    found = th.find_hotspots(
        shared / "data/exports/usgs_all_month.csv", spatial_bandwidth="150km", max_outbreaks=500
    )
    places = found.hotspots[["longitude", "latitude"]].to_numpy().T
    for town in ((-155.3, 19.3), (-66.9, 17.9), (-150, 61.5)):  # Kilauea, Puerto Rico, Anchorage
        assert great_circle(*places, *town).min() < 1.5e5
    assert found._job.base_map.is_world
    assert found._job.base_map.middle < -90
    assert found.with_settings(central_longitude=0)._job.base_map.middle == 0
    found.report(tmp_path / "report.html", show_events=True)
    cut = th.segment_hotspots(found.density, events=found.events)
    assert (cut.events["HotspotId"] >= 0).mean() > 0.3
