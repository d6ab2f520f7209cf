"""Maps and tables say where on Earth they are, and densities read in human units."""

import re

import numpy as np
import pandas as pd
import pytest
from harness.data import array, output, run
from harness.pictures import assert_legible, texts
from harness.towns import around, everywhere, town, write_boxes
from vtkmodules.util.numpy_support import vtk_to_numpy

import topohotspots as th
from topohotspots.core.geo.polygons import contains
from topohotspots.drawing.geography import COAST, WATER
from topohotspots.drawing.picking import Picker
from topohotspots.filters import ReebTracking, SFTHotspotSegmentation
from topohotspots.io import atlas


def scattered(longitude, latitude, spread):
    lon, lat = np.random.default_rng(0).normal([longitude, latitude], spread, (400, 2)).T
    return pd.DataFrame(
        {"lon": (lon + 180) % 360 - 180, "lat": lat.clip(-90, 90), "time": np.arange(400) % 9}
    )


def mapped(*where, **settings):
    result = th.segment_hotspots(th.space_time_kde(scattered(*where), mode="all_time"), **settings)
    return result._job.base_map, result._job.draw(["map"])[0]


def painted(picture, color):
    return [
        shape for shape in picture.shapes if isinstance(shape.color, str) and shape.color == color
    ]


@pytest.mark.filterwarnings("ignore::topohotspots.TopoHotspotsWarning")
@pytest.mark.parametrize(
    ("where", "name", "land", "water"),
    [
        ((-87.65, 41.85, 0.08), "Chicago", (-87.75, 41.85), (-87.5, 41.9)),
        ((179.8, -17.3, 0.7), "Labasa", (179.3, -16.6), (-179.5, -17.6)),
        ((12, 47, 6), "London", (2, 47), (5, 40)),
        ((140, 0, (17, 15)), "Shanghai", (135, -25), (170, 20)),
        ((0, -84, (120, 6)), "80°S", (90, -80), (-40, -70)),
    ],
)
def test_a_map_has_its_water_its_towns_and_its_degrees(where, name, land, water):
    base, picture = mapped(*where)
    assert_legible(picture)
    assert name in texts(picture)
    assert sum(bool(re.fullmatch(r"[\d.]+°[NSEW]?", text)) for text in texts(picture)) >= 4
    assert "GSHHG, GeoNames" in " ".join(texts(picture))
    x, y = base.plot(np.column_stack(base.frame.projection.forward(*np.transpose([land, water])))).T
    (sea,) = painted(picture, WATER)
    assert np.logical_xor.reduce([contains([ring], x, y) for ring in sea.rings]).tolist() == [0, 1]


def test_it_can_be_turned_off_and_without_the_data_vtks_coasts_show(monkeypatch):
    assert not painted(mapped(12, 47, 3, geography=False)[1], COAST)
    true_coast = painted(mapped(12, 44, 4)[1], COAST)[0].segments[:, 0]
    monkeypatch.setenv(atlas.FOLDERS_VARIABLE, "")
    assert th.filters.ReebTracking  # As in ParaView, where the filters are loaded.
    picture = mapped(12, 44, 4)[1]
    coarse = painted(picture, COAST)[0].segments[:, 0]
    assert np.median(np.linalg.norm(coarse[:, None] - true_coast, axis=2).min(axis=1)) < 6
    assert "Rome" not in texts(picture)


@pytest.mark.parametrize(
    ("point", "name"),
    [
        ((-2.757, 54.665), "Penrith"),
        ((-87.718, 41.86), "North Lawndale, Chicago area"),
        ((-157.36, 3.0), r"11\d km north of .*"),
    ],
)
def test_a_place_is_named_by_its_nearest_town(point, name):
    assert re.fullmatch(name, atlas.towns().name_of(*np.array([point]).T)[0])


def test_tables_name_the_users_region_or_else_the_town(tmp_path):
    table = pd.concat([scattered(-2.757, 54.665, 0.005), scattered(-2.94, 54.895, 0.005)[:300]])
    file = write_boxes(tmp_path / "r.geojson", [(-2.9, 54.6, -2.6, 54.8)], name=["=Eden"])
    field, cube = (th.space_time_kde(table, "2km", mode=mode) for mode in ("all_time", "cube"))
    assert th.segment_hotspots(field).hotspots["place"].tolist() == ["Penrith", "Carlisle"]
    found = th.find_hotspots(table, regions=file, replicates=19)
    assert found.hotspots["place"].tolist() == ["=Eden", "Carlisle"]
    assert "at =Eden (54.66" in found.sentences[1]
    assert set(th.track_hotspots(cube, regions=file).critical_nodes["place"]) == {
        "=Eden",
        "Carlisle",
    }
    far = write_boxes(tmp_path / "far.geojson", [(0, 50, 1, 51)], name=["Kent"])
    with pytest.warns(th.TopoHotspotsWarning, match="Nothing that was found lies in any"):
        assert th.segment_hotspots(field, regions=far).hotspots["place"][0] == "Penrith"


@pytest.mark.parametrize("normalization", ["Probability", "Intensity"])
def test_densities_read_as_events_per_area_and_time(normalization):
    table = everywhere(14_000, 70)  # 14 events per km² and week.
    cube = th.space_time_kde(table, 2000, 14, normalization=normalization, resolution=41)
    middle = cube["Density"].reshape(-1, 41, 41)[35, 20, 20] * cube.field_data["ReadableFactor"][0]
    assert cube.field_data["ReadableUnit"][0] == "events per km² per day"
    assert middle == pytest.approx(2, rel=0.1)
    note = re.search(
        r"at least ([\d.]+) events per km² per day",
        " ".join(texts(th.track_hotspots(cube, 0.5)._job.draw(["map"])[0])),
    )
    assert float(note[1]) == pytest.approx(1.1, rel=0.1)


@pytest.mark.parametrize(
    ("kind", "mode", "port", "per", "expected"),
    [
        (ReebTracking, "cube", "Timeline", " per day", 2),
        (SFTHotspotSegmentation, "all_time", "Diagram", "", 140),
    ],
)
def test_a_tooltip_has_the_units_of_the_axes(kind, mode, port, per, expected):
    density = th.space_time_kde(
        everywhere(14_000, 70), 2000, 14 if per else None, mode=mode, resolution=41
    )
    picture = output(run(kind(), density), port)
    cell = int(np.flatnonzero(array(picture, "Peak") > 0)[-1])
    middle = vtk_to_numpy(picture.GetCell(cell).GetPoints().GetData()).mean(axis=0)
    words = "\n".join(Picker(picture).describe(middle[:2]))
    peak = re.search(rf"^Peak: ([\d.]+) events per km²{per}$", words, re.MULTILINE)
    assert float(peak[1]) == pytest.approx(expected, rel=0.5)
    assert not re.search(r"\de[-+]", words)


def test_no_picture_of_a_density_has_a_power_of_ten():
    table = town(everywhere(300, 60), around([3000, 3000], 400, np.arange(200) % 60))
    table["category"] = np.resize(["a", "b"], 500)
    cube, field = (th.space_time_kde(table, mode=m, by_category=True) for m in ("cube", "all_time"))
    absolute = {"relative_threshold": False}
    results = (
        th.track_hotspots(cube, cube["Density"].max() / 3, **absolute),
        th.segment_hotspots(field, persistence=1e-9, crown_height=5e-9, **absolute),
        th.stream_tree(field),
    )
    words = [
        text for result in results for picture in result._job.draw() for text in texts(picture)
    ]
    words += [
        text.get_text()
        for text in th.layered_map(cube, show=False).findobj(lambda a: hasattr(a, "get_text"))
    ]
    assert [text for text in words if re.search(r"\de[-−]\d", text)] == []
    assert words.count("Events per km²") == 2
