"""Planning, adjusting, saving and comparing portfolios."""

import json
import os
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
from harness.pictures import assert_legible, texts
from harness.programs import command

import topohotspots as th

TABLE = pd.DataFrame(
    {"id": list("abcd"), "cost": [6, 5, 5, 9], "area": [7, 4, 4, 1], "birds": [1, 2, 3, 8]}
)


def test_marxans_example_costs_no_more_than_the_known_optimum(shared, tmp_path):
    folder = shared / "data/planning/marxan"
    done = command("portfolio", folder, "--out", tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert 95_715_048 <= summary["cost"] <= 95_732_000
    assert 0 <= summary["gap"] <= 1e-4
    units, amounts, borders = (
        pd.read_csv(folder / f"{name}.dat", sep=None, engine="python")
        for name in ("pu", "puvspr", "bound")
    )
    ids = summary["selected_ids"]
    chosen = units[units["id"].isin(ids)]
    assert (len(chosen), chosen["cost"].sum()) == (
        summary["selected"],
        pytest.approx(summary["cost"]),
    )
    assert set(units["id"][units["status"] == 2]) <= set(ids)
    assert (chosen["status"] != 3).all()
    held = amounts[amounts["pu"].isin(ids)].groupby("species")["amount"].sum()
    assert (held >= 0.3 * amounts.groupby("species")["amount"].sum() - 1e-6).all()
    one, other = borders["id1"].isin(ids), borders["id2"].isin(ids)
    outer = np.where(borders["id1"] == borders["id2"], one, one != other)
    assert summary["boundary"] == pytest.approx(borders["boundary"][outer].sum())


def test_adjusting_updates_the_totals_beside_the_optimums():
    plan = th.plan_portfolio(TABLE, 10, constraints=["birds >= 4"]).adjust(add="d", remove=["b"])
    assert plan.selected == ["c", "d"]
    assert plan.totals[["attribute", "plan", "optimum", "met"]].to_numpy().tolist() == [
        ["cost", 14, 10, False],
        ["area", 5, 8, True],
        ["birds", 11, 5, True],
    ]
    assert plan.adjust(add=["b"], remove=["d"]).selected == ["b", "c"]
    with pytest.raises(th.TopoHotspotsError, match="1 unknown parcels: 'e'"):
        plan.adjust(add=["e"])
    with pytest.warns(th.TopoHotspotsWarning, match="against the locks of 1 parcels: 'a'"):
        th.plan_portfolio(TABLE, 10, lock_out=[0]).adjust(add=["a"])


def test_the_default_budget_leaves_room_beside_the_locked_parcels():
    totals = th.plan_portfolio(TABLE, lock_in=[3], lock_out=[0]).totals
    assert totals["limit"][0] == 9 + 0.2 * 10


def test_a_search_area_and_a_penalty_shape_the_plan():
    parcels = th.simulated_parcels(across=8)
    loose = th.plan_portfolio(parcels, "40%", search_area=(0, 4000, 0, 8000))
    assert loose.table["eligible"].tolist() == (loose.table["x"] <= 4000).tolist()
    assert loose.cost <= 0.4 * loose.table.query("eligible == 1")["cost"].sum()
    compact = loose.with_settings(boundary_penalty=300)
    assert compact.boundary < loose.boundary
    assert compact.area <= loose.area


def test_a_solver_of_ones_own_is_used_and_checked():
    calls = []

    def own(**model):
        calls.append(model["options"]["time_limit"])
        return scipy.optimize.milp(**model).x

    plan = th.plan_portfolio(TABLE, 10, solver=own, time_limit=7)
    assert plan.adjust(add="a").selected == ["a", "b", "c"]
    assert calls == [7]
    assert np.isnan(plan.gap)
    with pytest.raises(th.TopoHotspotsError, match="solver's plan breaks 'cost <= 10'"):
        th.plan_portfolio(TABLE, 10, solver=lambda **_: np.ones(4))


def test_a_time_limit_gives_the_best_plan_so_far_with_its_gap():
    late = SimpleNamespace(status=1, x=np.array([1.0, 0, 0, 0]), mip_gap=0.25)
    with pytest.warns(th.TopoHotspotsWarning, match=r"time limit .* within 25\.000%"):
        plan = th.plan_portfolio(TABLE, 10, solver=lambda **_: late)
    assert (plan.selected, plan.gap) == (["a"], 0.25)
    with pytest.raises(th.TopoHotspotsError, match="No plan was found in 60 seconds"):
        th.plan_portfolio(TABLE, 10, solver=lambda **_: SimpleNamespace(status=1, x=None))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"budget": "much"}, "Cannot read 'cost <= much'"),
        ({"constraints": ["birds = 3"]}, "Write it like"),
        ({"constraints": ["fish >= 3"]}, "no attribute 'fish'"),
        ({"ranges": ["cost <= 1"]}, "No parcel passes"),
        ({"maximum_rank": 2}, "no ranks to drop by"),
        ({"prefer_low": "cost", "prefer_high": "cost"}, "both low and high"),
        ({"boundary_penalty": 1}, "needs polygons"),
        ({"lock_in": [4]}, "run from 0 to 3"),
        ({"start_from": "old"}, "no saved portfolio 'old'"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(th.TopoHotspotsError, match=message):
        th.plan_portfolio(TABLE, **settings)


def test_saved_plans_come_back_for_the_same_parcels_alone(tmp_path):
    file, placed = tmp_path / "plans.json", TABLE.assign(x=[1000, 2000, 3000, 4000], y=500)
    th.plan_portfolio(placed, 10).adjust(add="d").store(file, "wide")
    th.plan_portfolio(placed, 6).store(file)
    saved = json.loads(file.read_text())
    assert (saved["format_version"], list(saved["portfolios"])) == (1, ["wide", "Plan 1"])
    assert saved["portfolios"]["Plan 1"]["settings"]["budget"] == "6"
    again = {"portfolio_file": file, "start_from": "wide"}
    assert th.plan_portfolio(placed[::-1], **again).selected == ["d", "c", "b"]
    for other in (placed.assign(id=list("abce")), placed.assign(y=[500, 500, 500, 600])):
        with pytest.raises(th.TopoHotspotsError, match="for other parcels"):
            th.plan_portfolio(other, **again)
    for content, message in (({**saved, "format_version": 2}, "Upgrade"), ({"a": 1}, "damaged")):
        file.write_text(json.dumps(content))
        with pytest.raises(th.TopoHotspotsError, match=message):
            th.plan_portfolio(placed).store(file)
        assert json.loads(file.read_text()) == content


def test_a_file_of_format_1_opens():
    file = Path(__file__).parents[2] / "recordings/portfolios_1.json"
    plan = th.plan_portfolio(TABLE, portfolio_file=file, start_from="wide")
    (saved,) = plan._job.saved_plans
    assert plan.selected == ["b", "c", "d"]
    assert saved.eligible.tolist() == [True, True, True, False]
    assert list(map(str, [*saved.limits, *saved.ranges])) == ["cost <= 10", "birds <= 3"]


def test_an_interrupted_save_loses_no_earlier_portfolio(tmp_path, monkeypatch):
    file = tmp_path / "plans.json"
    plan = th.plan_portfolio(TABLE, 10).store(file, "first")
    before, write = file.read_bytes(), Path.write_text

    def half(path, text, **options):
        write(path, text[: len(text) // 2], **options)
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "write_text", half)
    with pytest.raises(KeyboardInterrupt):
        plan.store(file, "second")
    assert (file.read_bytes(), os.listdir(tmp_path)) == (before, ["plans.json"])


@pytest.mark.parametrize(
    "text",
    [
        "planning_unit,solution\na,1\nb,0\nd,1\n",
        '"PUID"\t"SOLUTION"\r\nd\t1\r\na\t1\r\n',
        "a, d",
        "\ufeffid\r\nd\r\na\r\n",
    ],
)
def test_a_plan_is_imported(tmp_path, text):
    (tmp_path / "best.txt").write_text(text, newline="")
    assert th.plan_portfolio(TABLE, import_plan=tmp_path / "best.txt").selected == ["a", "d"]


def test_the_command_saves_and_compares_and_its_table_is_a_plan(tmp_path):
    TABLE.assign(id=["=a", "b", "c", "d"]).to_csv(file := tmp_path / "parcels.csv", index=False)
    for name, more in (("cheap", ["--budget", 6]), ("wide", ["--budget", 10, "--add", "d"])):
        done = command(
            "portfolio", file, "--out", tmp_path / "out", "--portfolio-name", name, *more
        )
        assert (done.returncode, done.stderr) == (0, "")
    saved = json.loads((tmp_path / "out/portfolios.json").read_text())["portfolios"]
    assert [plan["selected"] for plan in saved.values()] == [["=a"], ["b", "c", "d"]]
    assert "\n'=a," in (tmp_path / "out/parcels.csv").read_text()
    assert th.plan_portfolio(file, import_plan=tmp_path / "out/parcels.csv").selected == list("bcd")


def test_the_comparison_marks_each_mean_against_the_first_plans(tmp_path):
    file = tmp_path / "plans.json"
    first = th.plan_portfolio(TABLE, 10, attributes=["birds"]).store(file, "$first$")
    (picture,) = first.adjust(remove="c")._job.draw(["comparison"], None)
    marks = [text for text in texts(picture) if text in "+−=•"]
    # Means: 3.5 of all parcels, 2.5 of the optimum, and 2 without c.
    assert marks == ["+", "=", "•", "+", "=", "−"]
    assert {"$first$ (base)", "Current"} <= set(texts(picture))


@pytest.mark.parametrize("color_by", ["choice", "rank", "attribute"])
def test_the_pictures_are_legible(tmp_path, color_by):
    settings = {
        "prefer_high": ["birds", "trees"],
        "maximum_rank": 70,
        "sweep_steps": 3,
        "gap": 0.02,
    }
    plan = th.plan_portfolio(th.simulated_parcels(across=10), color_by=color_by, **settings)
    plan = plan.store(tmp_path / "plans.json").adjust(add=[1, 2]).with_settings(highlight=[5])
    for picture in plan._job.draw():
        assert_legible(picture)
