"""Selection, hover and sliders, by mouse and keyboard in the real GUI."""

import json

import numpy as np
import pytest
import pyvista

import topohotspots as th

HELPERS = """
    import numpy as np
    from topohotspots.datasets.arrays import from_array

    def cells(port):
        data = FindSource(name).GetClientSideObject().GetOutputDataObject(port)
        return data, lambda array: from_array(data.GetCellData().GetArray(array))

    def middle_of(port, id_, field=None):
        data, values = cells(port)
        own = np.flatnonzero(values("HotspotId") == id_)
        own = own if field is None else own[values("FieldId")[own] == field]
        boxes = [data.GetCell(int(cell)).GetBounds() for cell in own]
        box = max(boxes, key=lambda b: min(b[1] - b[0], b[3] - b[2]))
        return (box[0] + box[1]) / 2, (box[2] + box[3]) / 2

    def lit(port):
        values = cells(port)[1]
        return sorted(set(values("HotspotId")[values("Highlighted") > 0].tolist()))
"""
COMPARISON = """next(
    name for (name, _), view in servermanager.ProxyManager().GetProxiesInGroup("views").items()
    if any(getattr(getattr(r, "Input", None), "Port", 0) == 8 for r in view.Representations)
)"""


def applied(gui, label, **density):
    density.setdefault("SpatialBandwidth", 8000)
    options = "".join(f", {name}={value!r}" for name, value in density.items())
    gui.run(f"Show(SpaceTimeKDE(Input=SimulatedOutbreak(){options}))")
    gui.create(label)
    gui.apply()
    gui.run(f"\n    name = {label.replace(' ', '') + '1'!r}" + HELPERS)
    return gui


def select(gui, view, port, id_):
    gui.select_at(view, *gui.run(f"result = middle_of({port}, {id_})"))


@pytest.mark.long
def test_a_branch_lights_its_hotspot_on_the_map_and_back(open_gui):
    gui = applied(open_gui(), "Stream Tree Attributes", Mode="All Time", ByCategory=1)
    gui.point_at("StreamTreeView1", *gui.run("result = middle_of(0, 1, field=2)"))
    gui.run("from topohotspots.pv.companion import tooltips")
    told = gui.wait_for(
        "[t.actor.GetInput() for t in tooltips.values() if t.actor.GetVisibility()]"
    )
    lines = told[0].splitlines()
    assert lines[:2] == ["Hotspot 1", "Field: pigs"]
    assert [line.partition(":")[0] for line in lines[2:]] == ["Level", "Value", "Share"]
    assert gui.run("result = lit(3)") == []
    select(gui, "StreamTreeView1", 0, 1)
    gui.expect("lit(3), FindSource(name).HighlightLevel > 0", [[1], True])
    gui.select_at("HotspotMapView1", 75_000, 25_000)
    gui.expect("lit(0), lit(3)", [[0], [0]])
    gui.run("ClearSelection(OutputPort(FindSource(name), 3))")
    assert gui.run("result = lit(0), lit(3)") == [[], []]

    zoom = "FindView('HotspotMapView1').GetActiveCamera().GetParallelScale()"
    whole = gui.run(f"result = {zoom}")
    gui.send("click", "--repeat", 3, 4)
    gui.expect(f"{zoom} < {0.9 * whole}", True)
    assert gui.messages() == []


@pytest.mark.long
def test_a_pair_lights_its_hotspot_and_the_lines_and_the_slider_act_at_once(open_gui, tmp_path):
    gui = applied(open_gui(), "SFT Hotspot Segmentation", Mode="All Time", SpatialBandwidth=4000)
    assert gui.run("result = FindSource(name).Events.GetXMLName()") == "SimulatedOutbreak"
    select(gui, "PersistenceDiagramView1", 7, 1)
    gui.expect("[lit(port) for port in (5, 6, 7, 8)]", [[1]] * 4)
    gui.run("from topohotspots.pv.companion import tooltips; FindSource(name).Highlight = []")
    gui.point_at("MergeTreeView1", *gui.run("result = middle_of(6, 2)"))
    gui.expect("sum(t.marks.actor.GetVisibility() for t in tooltips.values())", 4)
    gui.screenshot(tmp_path / "hover.png")

    own = "FindSource(name).GetClientSideObject()"
    camera = "result = FindView('PersistenceCurveView1').GetActiveCamera().GetFocalPoint()"
    focus, (x, *_) = gui.run(camera), gui.run(f"result = {own}.drawn[3].gestures[0].line")
    gui.drag("PersistenceCurveView1", (x, 200), (x + 10, 200), (x + 32, 190))
    gui.expect("round(FindSource(name).PersistenceThreshold * 50)", 7)
    assert gui.run(camera) == focus
    left, y, right, _ = gui.run(f"result = {own}.drawn[1].gestures[0].line")
    gui.drag("MergeTreeView1", ((left + right) / 2, y), (left, y - 26), (left, y - 52))
    gui.expect("round(FindSource(name).CrownHeight * 20)", 8)
    gui.run("FindSource(name).PersistenceThreshold = 0.04; RenderAllViews()")

    on_map = "result = len(set(cells(5)[1]('HotspotId')))"
    before = gui.run(on_map)
    # A slider sets the unchecked value as it moves.
    gui.run(
        "FindSource(name).SMProxy.GetProperty('PersistenceThreshold').SetUncheckedElement(0, 0.5)"
    )
    assert 1 < gui.run(on_map) < before
    assert gui.messages() == []


def test_an_arc_of_the_timeline_lights_its_hotspot(open_gui):
    gui = applied(open_gui(), "Reeb Tracking", TemporalBandwidth=7, Resolution=64)
    select(gui, "HotspotTimelineView1", 4, 2)
    gui.expect("lit(3), lit(5)", [[2], [2]])
    assert gui.messages() == []


@pytest.mark.long
def test_a_district_shows_its_series_and_the_cursor_is_shared(open_gui, shared, tmp_path):
    gui, regions = open_gui(), shared / "data/regions/chicago_districts.geojson"
    gui.run(f"""
        from topohotspots import pv
        events = EventReader(FileName={str(shared / "data/events/chicago_assaults.csv.gz")!r})
        alerts = pv.surveillance(events, Regions={str(regions)!r}, Cases=["street"])
        def titles():
            return [picture.shapes[-1].text for picture in alerts.GetClientSideObject().drawn]
        GetAnimationScene().AnimationTime = 15485
    """)
    gui.select_at("HotspotMapView1", 0, -8000)
    gui.expect("titles()[2:]", ["Control chart: district 6"])
    gui.screenshot(tmp_path / "screen.png")
    on_map = gui.run("result = titles()[0]")
    assert on_map.endswith(": 25 May 2012")
    rates = "FindSource('EventAggregation1').GetClientSideObject().drawn[0].shapes[-1].text"
    assert gui.run(f"result = {rates}") == "Rates by region: month from 1 May 2012"

    corners = (-4000, -9000), (4000, -9000), (4000, 0), (-4000, 0)
    gui.drag("HotspotMapView2", *corners, key="ctrl")
    gui.expect("titles()[2]", "Control chart: Drawn area")
    gui.screenshot(tmp_path / "drawn.png")
    drawn = gui.run(
        "result = alerts.GetClientSideObject().job.grouping.drawn.shapes.bounds.tolist()"
    )
    assert np.abs(np.subtract(drawn, corners[::2])).max() < 400
    assert ["lie in no region" in line for line in gui.messages()] == [True, True]


@pytest.mark.long
def test_the_icicle_drills_down_and_the_matrix_sets_the_nexus(open_gui, shared, tmp_path):
    gui, file = open_gui(), shared / "data/regions/covid_us.csv"
    levels = ["Province_State", "Admin2"]
    gui.run(f"Show(PlaceReader(FileName={str(file)!r}, Levels={levels}, Cumulative=1))")
    gui.create("Projected Timeline")
    gui.apply()
    gui.screenshot(tmp_path / "all.png")
    gui.run("\n    name = 'ProjectedTimeline1'" + HELPERS)
    texas = gui.run("""
        data, values = cells(5)
        id_ = from_array(data.GetFieldData().GetAbstractArray("Names")).tolist().index("Texas")
        box = data.GetCell(int(np.flatnonzero(values("DrillId") == id_ + 1)[0])).GetBounds()
        result = box[0] + 3, box[2] + 2
    """)
    gui.run("""
        own = FindSource(name).GetClientSideObject()
        def titles():
            return [picture.shapes[-1].text for picture in own.drawn]
    """)
    gui.select_at("HotspotTimelineView1", *texas)
    gui.expect("titles()[1]", "Rise in Texas")
    gui.select_at("HotspotTimelineView1", 875, 100)
    gui.run("GetAnimationScene().AnimationTime = 18458")
    place = gui.run("""
        names = own.GetOutputDataObject(0).GetColumnByName("place")
        result = names.GetValue(int(0.7 * names.GetNumberOfValues()))
    """)
    gui.expect("titles()[:3]", ["15 Jul 2020", "Rise in Texas", f"Around {place}"])
    gui.screenshot(tmp_path / "texas.png")
    gui.run(f"SaveScreenshot({str(tmp_path / 'matrix.png')!r}, FindView('HotspotTimelineView1'))")
    pixels = pyvista.read(tmp_path / "matrix.png").active_scalars[:, :3]
    assert (np.ptp(pixels, axis=1) > 60).mean() > 0.05
    gui.drag("HotspotTimelineView1", (250, 240), (300, 200), (500, 120), key="ctrl")
    gui.expect("titles()[2].endswith('selected places')", True)
    gui.screenshot(tmp_path / "range.png")
    chosen, steps, shape = gui.run("""
        focus, arranged = own.job.focus, own.job.arranged
        steps = [end - arranged.active.start for end in (focus.steps.start, focus.steps.stop)]
        shape = arranged.values[:, arranged.active].shape
        result = focus.chosen[[0, -1]].tolist(), list(map(int, steps)), shape
    """)
    assert np.abs(np.array([chosen, steps]) / np.c_[shape] - [[0.2, 0.4], [0.5, 0.75]]).max() < 0.02
    assert gui.messages() == []


@pytest.mark.long
def test_tasmania_from_its_layers_to_two_compared_portfolios(open_gui, shared, tmp_path):
    folder, file = shared / "data/planning", tmp_path / "plans.json"
    layers = {"rasters": [folder / "tas_features.tif"], "statistic": "sum", "patch_size": 100}
    th.downscale(folder / "tas_pu.gpkg.zip", **layers).save(tmp_path / "parcels.vtp")
    gui = open_gui()
    gui.run(f"Show(OpenDataFile({str(tmp_path / 'parcels.vtp')!r}))")
    gui.create("Conservation Portfolio")
    gui.run(f"""
        name, plan = "ConservationPortfolio1", GetActiveSource()
        plan.Constraints, plan.Gap, plan.PortfolioFile = ["* >= 30%"], 0.02, {str(file)!r}
    """)
    gui.apply()
    gui.run(HELPERS)
    places = """
        data, values = cells(4)
        chosen = plan.GetClientSideObject().job.plan
        result = []
        for mask in (chosen.eligible & ~chosen.chosen, chosen.chosen):
            big = mask & (plan.GetClientSideObject().job.parcels.attributes["area"] > 6e7)
            big &= ~plan.GetClientSideObject().job.planning.problem.fixed
            own = np.flatnonzero(values("ParcelId") == (row := int(np.flatnonzero(big)[3])))
            box = data.GetCell(int(own[len(own) // 2])).GetBounds()
            result.append([row, (box[0] + box[1]) / 2, (box[2] + box[3]) / 2])
    """
    outside, inside = gui.run(places)
    gui.run("plan.PortfolioName = 'Least cost'; plan.SMProxy.InvokeCommand('SavePortfolio')")
    for action, (_, *place), removed in (("Add", outside, []), ("Remove", inside, inside[:1])):
        gui.run(f"plan.SelectionAction = {action!r}")
        gui.select_at("HotspotMapView1", *place)
        gui.expect("plan.Added[:], plan.Removed[:]", [outside[:1], removed])
    gui.run("plan.PortfolioName = 'By hand'; Render(); plan.SMProxy.InvokeCommand('SavePortfolio')")
    first, second = json.loads(file.read_text())["portfolios"].values()
    assert len(set(first["selected"]) ^ set(second["selected"])) == 2
    drawn = "result = [getattr(s, 'text', '') for s in plan.GetClientSideObject().drawn[-1].shapes]"
    assert {"Least cost (base)", "By hand"} <= set(gui.run(drawn))

    gui.run("plan.SelectionAction = 'Highlight'; RenderAllViews()")  # As Apply does.
    # The view's rectangle tool, and a drag along the axis of the cost.
    views = "servermanager.ProxyManager().GetProxiesInGroup('views').items()"
    (chart,) = gui.run(f"result = [n for (n, _), v in {views} if 'Parallel' in v.GetXMLName()]")
    axis = "chart = view.GetClientSideObject().GetContextItem()\n"
    axis += "(axis,) = [a for a in map(chart.GetAxis, range(7)) if a.GetTitle() == 'cost']\n"
    axis += "(x, low), (_, high) = axis.GetPoint1(), axis.GetPoint2()\n"
    axis += "wanted = x, low + {} * (high - low)"
    gui.point_at_pixel(chart, axis.format(0.7))
    gui.click()
    gui.expect(f"GetActiveView() == FindView({chart!r})", True)
    gui.send("key", "s")
    gui.point_at_pixel(chart, axis.format(0.35))
    gui.send("mousedown", 1)
    gui.send("mousemove_relative", 0, 40)
    gui.send("mouseup", 1)
    gui.wait_for("len(plan.Highlight)")
    gui.run("from topohotspots.pv.companion import box_plots")
    boxes = gui.run("result = [b.numbers['cost'][0].tolist() for b in box_plots.values()]")
    gui.screenshot(tmp_path / "compared.png")
    lit = gui.run("result = plan.Highlight[:]")
    cost = np.array(
        gui.run("result = plan.GetClientSideObject().job.parcels.attributes['cost'].tolist()")
    )
    assert 100 < len(lit) < 600
    gui.run(f"SaveScreenshot({str(tmp_path / 'axes.png')!r}, FindView({chart!r}))")
    assert (pyvista.read(tmp_path / "axes.png").active_scalars[:, :3] == (46, 145, 99)).all(
        axis=1
    ).sum() > 100
    assert np.allclose(boxes, np.percentile(cost, [0, 25, 50, 75, 100]))
    gui.select_at(gui.run(f"result = {COMPARISON}"), 315, 360)
    gui.expect("plan.BasePlan", "#2")
    assert lit == np.flatnonzero((cost >= cost[lit].min()) & (cost <= cost[lit].max())).tolist()
    assert gui.messages() == []


@pytest.mark.long
def test_a_selected_outbreak_or_hotspot_gets_its_history(open_gui, shared):
    gui = open_gui()
    gui.run(f"Show(EventReader(FileName={str(shared / 'data/events/fmd.csv')!r}))")
    gui.create("Hotspot Analysis")
    gui.apply()
    gui.run("\n    name = 'HotspotAnalysis1'" + HELPERS)
    state = "[list(FindSource(name).GetProperty(p)) for p in ('Highlight', 'HighlightOutbreaks')]"
    bars = "int(np.isfinite(cells(8)[1]('Count')).sum())"
    seen = [gui.run(f"result = {bars}")]
    for view, place, wanted in (
        (2, (326_000, 562_000), [[], [1]]),
        (1, (340_000, 542_000), [[0], []]),
    ):
        gui.select_at(f"HotspotMapView{view}", *place)
        gui.expect(state, wanted)
        seen.append(gui.run(f"result = {bars}"))
    assert len(set(seen)) == 3
    assert gui.messages() == []


@pytest.mark.long
def test_a_nested_stream_lights_its_hotspot_and_its_cores_on_the_map(open_gui):
    gui = applied(open_gui(), "Nested Tracking")
    gui.run("GetAnimationScene().AnimationTime = 19825")
    assert gui.run("result = lit(3)") == []
    select(gui, "NestedGraphView1", 4, 0)
    gui.wait_for("lit(3)")
    (chosen,), on_map = gui.run("result = list(FindSource(name).Highlight), lit(3)")
    assert chosen in on_map
    assert gui.messages() == []


@pytest.mark.long
def test_a_bar_across_bandwidths_sets_the_map_and_its_line_can_be_dragged(open_gui, tmp_path):
    gui = open_gui()
    gui.run("Show(SimulatedOutbreak())")
    gui.create("Bandwidth Tracking")
    gui.apply()
    gui.run("\n    name = 'BandwidthTracking1'" + HELPERS)
    step = "FindSource(name).GetClientSideObject().job.peak_step"
    gui.drag("MergeTreeView1", (220, 5), (300, 5), (427, 5))
    gui.expect(step, 16)
    gui.screenshot(tmp_path / "bandwidths.png")
    select(gui, "MergeTreeView1", 3, 1)
    gui.expect(f"lit(2), {step} < 16", [[1], True])
    assert gui.messages() == []
