"""The output of ParaView's own NetCDF reader, flat and on a ball, gives what Python gives."""

import json

import numpy as np
import pytest
from harness.programs import on_ranks, run_pvpython

import topohotspots as th

READ = """
    from paraview import servermanager
    from topohotspots import pv
    from topohotspots.datasets.arrays import from_array

    def read(file, dimensions, on_ball):
        return NetCDFReader(FileName=[file], Dimensions=dimensions, SphericalCoordinates=on_ball)

    def table(source, port, *names):
        rows = servermanager.Fetch(source, idx=port)
        return {name: from_array(rows.GetColumnByName(name)).tolist() for name in names}

    def features(source):
        return table(source, 6, "step", "size", "longitude", "latitude", "peak", "time")
"""
CASES = {
    "anom_test.nc": ("(latitude, longitude)", {}),
    "ostia_monthly.nc": ("(latitude, longitude)", {}),
    "A1B_north_america.nc": ("(latitude, longitude)", {}),
    "nemo_1m_20150101-20150201_grid-T.nc": ("(y, x)", {}),
    "Pstorm.cdf": (
        "(timestep, lat, lon)",
        {"ZAxis": "Time", "Minima": 1, "FillValue": "-9999", "TimeUnits": "hours since 1996-01-05"},
    ),
}


def assert_same(found, wanted, dated=True):
    one, other = (np.lexsort((rows["peak"], rows["step"])) for rows in (found, wanted))
    found, wanted = {n: np.array(c)[one] for n, c in found.items()}, wanted.iloc[other]
    np.testing.assert_array_equal(found["step"], wanted["step"])
    np.testing.assert_allclose(found["size"], wanted["size"], 1e-3)
    np.testing.assert_allclose(found["latitude"], wanted["latitude"], atol=0.05)
    np.testing.assert_allclose(
        (found["longitude"] - wanted["longitude"] + 180) % 360, 180, atol=0.05
    )
    if dated:
        np.testing.assert_allclose(
            found["time"], (wanted["time"] - np.datetime64("1970")).dt.total_seconds() / 86_400
        )


def test_the_readers_output_is_tracked_as_the_file_is(pvpython, shared):
    reference, folder = (
        json.loads((shared / "reference/fields.json").read_text()),
        shared / "data/fields/netcdf",
    )
    jobs = [
        (str(folder / name), dimensions, on_ball, reference[name]["threshold"], settings)
        for name, (dimensions, settings) in CASES.items()
        for on_ball in (1, 0)
    ]
    found = pvpython(f"""{READ}
    how = {{"RelativeThreshold": 0, "Pictures": 0}}
    result = [
        features(ReebTracking(read(*source), Threshold=level, **how, **more))
        for *source, level, more in {jobs!r}
    ]
    """)
    for rows, (file, _, _, level, more) in zip(found, jobs):
        how = {"minima": "Minima" in more, "time_units": more.get("TimeUnits")}
        wanted = th.track_hotspots(file, level, relative_threshold=False, **how).features
        # The reader does not find the date of the ocean model's file.
        assert_same(rows, wanted, "nemo" not in file)


@pytest.mark.long
def test_the_other_filters_take_it_and_the_clock_stays_the_readers(pvpython, shared):
    file = str(shared / "data/fields/netcdf/anom_test.nc")
    found = pvpython(f"""{READ}
    result = []
    for on_ball in (1, 0):
        field = read({file!r}, "(latitude, longitude)", on_ball)
        cut = SFTHotspotSegmentation(field, Pictures=0)
        labels = ["CELLS" if on_ball else "POINTS", "HotspotId"]
        by_labels = ReebTracking(cut, Labels=labels, Pictures=0)
        nested = NestedTracking(field, Levels=[160, 240])
        SaveScreenshot("nested.png", pv.show(nested))
        tracks = ReebTracking(field, Threshold=160, RelativeThreshold=0)
        SaveScreenshot("tracks.png", pv.show(tracks))
        time = GetAnimationScene().AnimationTime
        cut.UpdatePipeline(0)
        areas = from_array(cut.GetClientSideObject().GetOutputDataObject(2).GetColumnByName("area"))
        levels = table(nested, 2, "level")["level"]
        result.append((areas.tolist(), features(by_labels), levels, time))
    """)
    areas = th.segment_hotspots(file, time="2016-10-02").hotspots["area"]
    crowns = th.track_hotspots(file, method="crowns_morse", relative_to="each_step").features
    for own_areas, rows, levels, time in found:
        assert own_areas == pytest.approx(areas.tolist(), 1e-3)
        assert_same(rows, crowns)
        assert (levels.count(160), time) == (62, 10)


def test_two_ranks_join_the_seam_and_bridge_gaps(shared, tmp_path, display):
    file = str(shared / "data/fields/netcdf/anom_test.nc")
    code = f"""{READ}
    how = {{"Threshold": 160, "RelativeThreshold": 0}}
    fields = [read({file!r}, "(latitude, longitude)", on_ball) for on_ball in (1, 0)]
    result = [features(ReebTracking(field, **how)) for field in fields]
    density = SpaceTimeKDE(SimulatedOutbreak(), Resolution=40, TimeStep=4, Mode="Space-Time Cube")
    rules = {{"MaxGap": 2}}, {{"Percentile": 97, "MinimumLifetime": 3}}, {{"Method": "Crowns"}}
    for rule in rules:
        result.append(table(ReebTracking(density, **rule), 7, "steps")["steps"])
    """
    found, log = run_pvpython(code, tmp_path, display, on_ranks(2), timeout=60)
    assert log == []
    for rows in found[:2]:
        assert_same(rows, th.track_hotspots(file, 160, relative_threshold=False).features)
    cube = th.space_time_kde(th.simulated_outbreak(), resolution=40, time_step=4)
    rules = {"max_gap": 2}, {"percentile": 97, "minimum_lifetime": 3}, {"method": "crowns"}
    assert found[2:] == [
        th.track_hotspots(cube, **rule).lifetimes["steps"].tolist() for rule in rules
    ]
