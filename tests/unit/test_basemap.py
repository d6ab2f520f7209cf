import numpy as np
import pytest
from harness.data import array, job_of, output, run, the_error
from harness.pictures import assert_legible, texts

from topohotspots import TopoHotspotsWarning
from topohotspots.drawing.shapes import Raster
from topohotspots.drawing.to_matplotlib import to_figure
from topohotspots.filters import (
    EventAggregation,
    EventReader,
    LayeredMap,
    SFTHotspotSegmentation,
    SimulatedOutbreak,
    SpaceTimeKDE,
)


@pytest.fixture
def field(tmp_path):
    (tmp_path / "e.csv").write_text("lon,lat\n-0.1,51.45\n0.12,51.57\n0.121,51.571\n")
    reader = EventReader(file_name=tmp_path / "e.csv")
    return run(SpaceTimeKDE(mode="all time", spatial_bandwidth=1500), reader).GetOutputDataObject(0)


def test_tiles_lie_in_the_right_place_and_are_cached(server, field):
    parts = SFTHotspotSegmentation(**server.settings)
    result = job_of(parts, field)
    (picture,) = result.draw(["map"])
    assert_legible(picture)
    assert "Basemap: Test tiles." in texts(picture)
    base = result.base_map
    corner = base.plot(
        np.column_stack(base.frame.projection.forward(np.zeros(1), np.full(1, 51.5)))
    )
    column, row = np.rint(corner[0] * base.basemap.pixels.shape[0] / base.plot.box.height).astype(
        int
    )
    around = base.basemap.pixels[np.ix_([row - 3, row + 3], [column - 3, column + 3])]
    assert around.tolist() == [[[0, 0, 0], [255, 0, 0]], [[0, 255, 0], [255, 255, 0]]]
    assert len(to_figure([[picture]]).axes[0].images) == 1
    asked = len(server.requests)
    assert 1 < asked <= 64
    assert server.requests[0].startswith("TopoHotspots/")

    again = output(run(SFTHotspotSegmentation(**server.settings), field), "Map")
    assert len(server.requests) == asked
    assert (array(again, "Color") == (255, 255, 77)).all(axis=1).any()
    assert set(array(again, "HotspotId")) == {-1, 0, 1}


@pytest.mark.parametrize("fault", ["offline", "no picture"])
def test_without_tiles_the_map_is_drawn_with_a_warning(server, field, vtk_log, fault):
    server.answer = b"<html>Sign in</html>"
    if fault == "offline":
        server.shutdown()
        server.server_close()
    parts = run(SFTHotspotSegmentation(**server.settings), field)
    (line,) = vtk_log.take()
    assert line.startswith(
        "Warning: SFT Hotspot Segmentation: Cannot get the basemap from 127.0.0.1"
    )
    assert set(array(output(parts, "Map"), "HotspotId")) == {-1, 0, 1}


def test_bad_basemap_settings_get_one_error(server, field, vtk_log):
    for change, cause in (
        ({"basemap_url": "tiles.png"}, "must begin"),
        ({"basemap_credit": ""}, "credit"),
    ):
        assert cause in the_error(
            SFTHotspotSegmentation(**server.settings | change), vtk_log, field
        )
    nowhere = run(SpaceTimeKDE(mode="all time"), SimulatedOutbreak(count=50))
    assert "where on Earth" in the_error(
        SFTHotspotSegmentation(**server.settings), vtk_log, nowhere
    )
    assert server.requests == []


@pytest.mark.parametrize(("statuses", "blank"), [([204], True), ([503], False), ([0, 429], False)])
def test_an_empty_or_busy_answer_does_not_abandon_the_map(server, field, statuses, blank):
    server.statuses = statuses
    pixels = job_of(SFTHotspotSegmentation(**server.settings), field).base_map.basemap.pixels
    white = (pixels == 255).all(axis=2).mean()
    assert (0 < white < 0.5) if blank else white == 0


def test_a_server_that_stays_busy_is_left_alone(server, field):
    server.statuses = [503] * 100
    with pytest.warns(TopoHotspotsWarning, match="503"):
        assert job_of(SFTHotspotSegmentation(**server.settings), field).base_map.basemap is None
    assert len(server.requests) == 6


def test_tiles_reach_the_opacity_circles_and_the_relief(server, field, tmp_path):
    events = run(EventReader(file_name=tmp_path / "e.csv")).GetOutputDataObject(0)
    circles = EventAggregation(method="Opacity Circles", **server.settings)
    for job in (
        job_of(circles, events),
        job_of(LayeredMap(height_by="Density", **server.settings), field),
    ):
        (picture,) = job.draw(["map"])
        (raster,) = (shape for shape in picture.shapes if isinstance(shape, Raster))
        assert np.ptp(raster.color[-1, -1].astype(int)) > 100  # Yellow, in the north-east.
        assert any("Test tiles" in text for text in texts(picture))
