"""A ParaView without SciPy and ssl, as its Windows installer is, and one without a display."""

import shlex
import subprocess
import sys

import numpy as np
import pytest
from harness.programs import run_pvpython

WITHOUT_SCIPY = """
    import importlib.machinery, sys

    class Hiding(importlib.machinery.PathFinder):
        @classmethod
        def find_spec(cls, name, path=None, target=None):
            if name == "scipy":
                path = [folder for folder in sys.path if ".topohotspots" in folder]
            return None if name == "_ssl" else super().find_spec(name, path, target)

    sys.meta_path[sys.meta_path.index(importlib.machinery.PathFinder)] = Hiding
    sys.modules["ssl"] = None
    assert "scipy" not in sys.modules
"""
JOBS = """
    import numpy as np
    from topohotspots import pv
    from topohotspots.datasets.arrays import from_array
    from topohotspots.datasets.events import VtkEvents

    def numbers(source, port, name):
        source.UpdatePipeline()
        table = source.GetClientSideObject().GetOutputDataObject(port)
        return from_array(table.GetColumnByName(name)).tolist()

    events = EventReader(FileName=FARMS)
    tracks, parts, found = pv.track(events), pv.segment(events), pv.analyze(events)
    tree = pv.stream_tree(SimulatedOutbreak(Count=900))
    mesh = Tetrahedralize(Wavelet(WholeExtent=[-5, 5] * 3))
    cells = ConvertToMultiBlock(PointDatatoCellData(mesh))
    world = HotspotAnalysis(EventReader(FileName=QUAKES, Until="2020-02-01"), Replicates=19)
    near = SpaceTimeKDE(events, Neighbors=9, Resolution=48, TimeStep=7)
    result = {
        "tracks": numbers(tracks, 6, "size"),
        "gaps": numbers(ReebTracking(near, MaxGap=2, SearchDistance=30_000), 7, "steps"),
        "parts": numbers(parts, 2, "area"),
        "tree": numbers(tree, 1, "level"),
        "mesh": numbers(SFTHotspotSegmentation(mesh), 1, "persistence"),
        "cells": numbers(SFTHotspotSegmentation(cells), 1, "persistence"),
        "hotspots": numbers(found, 1, "trend_p_value") + numbers(world, 1, "area"),
        "outbreaks": numbers(found, 2, "expected"),
    }
"""


@pytest.mark.long
def test_the_main_filters_need_no_scipy(pvpython, shared):
    farms, quakes = (
        shared / "data/events/fmd_latlon.csv",
        shared / "data/exports/usgs_all_month.csv",
    )
    jobs = f"\n    FARMS, QUAKES = {str(farms)!r}, {str(quakes)!r}{JOBS}"
    wanted, said = pvpython(jobs, quiet=False)
    found, log = pvpython(
        WITHOUT_SCIPY + jobs + '    assert "scipy" not in sys.modules', quiet=False
    )
    assert log == said
    for name, numbers in wanted.items():
        assert numbers, name
        np.testing.assert_allclose(found[name], numbers, rtol=1e-5, err_msg=name)


@pytest.mark.long
def test_the_cure_for_a_missing_scipy_works(pvpython, tmp_path):
    code = """
    plan = ConservationPortfolio(Input=SimulatedParcels(Across=6), Budget="20%")
    plan.UpdatePipeline()
    result = plan.GetDataInformation().GetNumberOfCells()
    """
    how = {"quiet": False, "environment": {"HOME": str(tmp_path / "a home")}}
    cells, (*error, cure) = pvpython(WITHOUT_SCIPY + code, **how)
    assert (cells, len(error)) == (0, 1)
    assert "needs the Python package scipy" in error[0]
    subprocess.run(
        [sys.executable, "-m", *shlex.split(cure), "--quiet", "--no-compile"], check=True
    )
    assert pvpython(WITHOUT_SCIPY + code, **how) == (36, [])


@pytest.mark.usefixtures("display")
def test_a_pipeline_needs_no_display_and_a_picture_says_so(tmp_path):
    code = """
    from topohotspots import TopoHotspotsError, pv
    events = SimulatedOutbreak(Count=600)
    made = [make(events) for make in (pv.track, pv.segment, pv.stream_tree, pv.surveillance)]
    result = [made[0].GetDataInformation().GetNumberOfPoints()]
    try:
        SaveScreenshot("drawn.png", pv.show(made[0]))
    except TopoHotspotsError as error:
        result.append(str(error))
    """
    (nodes, *error), _ = run_pvpython(code, tmp_path, "")
    assert nodes > 50
    # ParaView 6 draws without one.
    assert (tmp_path / "drawn.png").exists() or "no display" in error[0]
