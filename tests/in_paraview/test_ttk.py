"""The chain through TTK. Most of this needs a live one, and skips without it."""

from pathlib import Path

import pytest

MACROS = Path(__file__).resolve().parents[2] / "plugin/macros"
COMPARE = """
    from topohotspots.datasets.arrays import from_array
    from topohotspots.datasets.metadata import read_metadata

    def agreement(theirs, field, **properties):
        ours = SFTHotspotSegmentation(Input=field, **properties)
        data = [servermanager.Fetch(proxy) for proxy in (theirs, ours)]
        ids = [from_array(d.GetPointData().GetArray("HotspotId")) for d in data]
        return read_metadata(data[0], "Engine"), int(ids[0].max()), float((ids[0] == ids[1]).mean())
"""


@pytest.mark.parametrize("old_cells", [False, True])
def test_the_chain_in_pvpython_finds_our_hotspots(pvpython, with_ttk, old_cells):
    code = f"""
    from topohotspots import pv
    from topohotspots.pv import ttk
    ttk.CELLS = ttk.CELLS[{int(old_cells)}:]
    field = SpaceTimeKDE(Input=SimulatedOutbreak(), Mode="All Time", SpatialBandwidth=4000)
    chain = pv.ttk_chain(field, persistence=0.02)
    result = [agreement(chain, field, PersistenceThreshold=0.02)]
    tree, chain.Method = chain.TreeNodes, "Leaves"
    for backend in (0, 1) if tree.GetProperty("Backend") else (None,):
        if backend is not None:
            tree.Backend = backend
        result.append(agreement(chain, field, PersistenceThreshold=0.02, Method="Leaves"))
    chain.PersistenceThreshold = 0.01
    assert chain.Input.PersistenceThreshold == 0.01
    chain.PersistenceThreshold = 0.001
    result.append(agreement(chain, field, PersistenceThreshold=0.001, Method="Leaves"))
    assert result[-1][1] > result[-2][1]
    mesh = Tetrahedralize(Input=Wavelet(WholeExtent=[-6, 6, -6, 6, -6, 6]))
    chain = pv.ttk_chain(mesh, Minima=1, Method="Merge Tree")
    result.append(agreement(chain, mesh, Minima=1, Method="Merge Tree"))
    fed = TTKPersistenceDiagram(Input=chain, ScalarField=["POINTS", "RTData"])
    fed.UpdatePipeline()
    assert fed.GetDataInformation().GetNumberOfCells() > 2
    """
    first, *by_tree = pvpython(COMPARE + code, environment=with_ttk | {"DISPLAY": ""})
    assert first[2] > 0.99
    for engine, last_id, share in by_tree:
        assert (engine, share) == ("TTK", 1)
        assert last_id > 2


def test_the_macro_builds_the_chain_in_the_gui(open_gui, with_ttk):
    gui = open_gui(**with_ttk)
    gui.run(f"SimulatedOutbreak(); exec(open({str(MACROS / 'Segment_with_TTK.py')!r}).read())")
    code = (
        "\n    result = agreement(*map(FindSource, ('SFTHotspotSegmentation1', 'SpaceTimeKDE1')))"
    )
    assert gui.run(COMPARE + code)[::2] == ["TTK", pytest.approx(1, abs=0.01)]
    gui.run("chain = FindSource('SFTHotspotSegmentation1')")
    gui.run("chain.SMProxy.GetProperty('PersistenceThreshold').SetUncheckedElement(0, 0.002)")
    gui.expect("chain.Input.PersistenceThreshold", 0.002)
    assert gui.messages() == []


def test_the_python_engine(pvpython, with_ttk):
    found = pvpython(
        """
        import numpy as np
        from topohotspots.jobs.trees.result.trees import segment_hotspots, stream_tree
        field = servermanager.Fetch(Wavelet())
        both = [segment_hotspots(field, engine=name) for name in ("ttk", "topohotspots")]
        trees = [stream_tree(field, engine=name) for name in ("ttk", "topohotspots")]
        result = [
            [both[0].engine, trees[0].engine],
            both[0].hotspots.equals(both[1].hotspots),
            bool(np.allclose(trees[0].attributes, trees[1].attributes)),
        ]
        """,
        environment=with_ttk,
    )
    assert found == [["TTK", "TTK"], True, True]


@pytest.mark.long
def test_every_macro_runs_and_a_missing_ttk_is_one_line(pvpython):
    views, log = pvpython(
        f"""
        from pathlib import Path
        events, parcels = SimulatedOutbreak(Count=600), SimulatedParcels(Across=6)
        for macro in sorted(Path({str(MACROS)!r}).glob("*.py")):
            SetActiveSource(parcels if "Portfolio" in macro.name else events)
            exec(macro.read_text())
        result = len(GetViews())
        """,
        quiet=False,
    )
    (line,) = log
    assert "Load TopologyToolKit" in line
    assert views == 5 + 6 + 5 + 4 + 2 + 4 + 3


def test_the_findings_chain_into_the_stream_tree_and_ttk(pvpython, with_ttk):
    counts = pvpython(
        """
        from topohotspots import pv
        found = HotspotAnalysis(Input=SimulatedOutbreak(Count=1500), Replicates=19)
        ends = [make(found) for make in (pv.stream_tree, pv.segment, pv.ttk_chain)]
        result = [servermanager.Fetch(end, idx=1).GetNumberOfRows() for end in ends[1:]]
        result.append(ends[0].GetDataInformation().GetNumberOfCells())
        """,
        environment=with_ttk,
    )
    assert counts[0] == counts[1] > 1
    assert counts[2] > 100
