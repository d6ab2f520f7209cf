"""Measure how often `find_hotspots` is wrong and right, for the tables of docs/findings.md.

Arguments choose the parts. All of them take about a quarter of an hour on two cores.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from measure import SHARED
from scipy.spatial import Delaunay, cKDTree

import topohotspots as th

FILES = {
    "Cumbria": "fmd.csv",
    "Chicago": "chicago_assaults.csv.gz",
    "Houston": "houston_crime.csv.gz",
    "Castilla": "castilla_fires.csv",
}
CHANGING = ["new", "intensifying", "diminishing", "former"]
PLANTED = {"small": (25, 400, 5, 0), "large": (200, 2000, 60, 0), "moving": (120, 400, 60, 6000)}
"""Events, radius in metres, days, and how far the centre moves."""


def load(name: str) -> pd.DataFrame:
    events = th.read_events(SHARED / "events" / FILES[name])
    date = pd.to_datetime(np.asarray(events["Time"]), unit="D")
    return pd.DataFrame({"x": events.points[:, 0], "y": events.points[:, 1], "date": date})


def find(table: pd.DataFrame, **settings: Any) -> th.Findings:
    return th.find_hotspots(table, coordinates="planar", **settings)


def nulls() -> Iterator[str]:
    yield "| Data with nothing in it | Runs | Any outbreak | Any rise or fall | Any hotspot |"
    for name, runs in (("Cumbria", 200), ("Houston", 20), ("Castilla", 20)):
        table, wrong = load(name), np.zeros(2, int)
        for seed in range(runs):
            dates = np.random.default_rng(seed).permutation(table["date"])
            found = find(table.assign(date=dates), seed=seed)
            wrong += len(found.outbreaks) > 0, found.hotspots["trend"].isin(CHANGING).any()
        yield f"| {name}, with its dates shuffled | {runs} | {wrong[0]} | {wrong[1]} | |"
    for count, runs in ((100, 200), (1000, 200), (30_000, 40)):
        places = (np.random.default_rng(seed).uniform(0, 1e4, (count, 2)) for seed in range(runs))
        tables = (pd.DataFrame(xy, columns=["x", "y"]) for xy in places)
        hits = sum(len(find(table, seed=seed).hotspots) > 0 for seed, table in enumerate(tables))
        yield f"| {count:,} uniform points | {runs} | | | {hits} |"


def planted(table: pd.DataFrame, kind: str, random: np.random.Generator) -> pd.DataFrame:
    """Around a real event's place, at any time."""
    count, radius, days, way = PLANTED[kind]
    centre, progress = table.iloc[random.integers(len(table))], random.random(count)
    turns = np.exp(2j * np.pi * random.random(count + 1))
    offset = radius * np.sqrt(random.random(count)) * turns[1:] + (progress - 0.5) * way * turns[0]
    first, last = table["date"].min(), table["date"].max() - pd.Timedelta(days=days)
    start = (first + random.random() * (last - first)).floor("D")
    date = start + pd.to_timedelta(progress * days, "D")
    return pd.DataFrame({"x": centre.x + offset.real, "y": centre.y + offset.imag, "date": date})


def best_cylinder(table: pd.DataFrame, truth: pd.DataFrame) -> np.ndarray:
    """The rows in the most likely cylinder, by brute force over centres on the planted events."""
    day = (table["date"] - table["date"].min()).dt.days.to_numpy()
    own, tree = day[truth.index], cKDTree(table[["x", "y"]])
    edges = np.arange(max(own.min() - 15, 0), min(own.max() + 16, day.max() + 1) + 1)
    everywhere = np.searchsorted(np.sort(day), edges)
    best, rows, total = 0.0, np.zeros(0, int), len(day)
    for centre in [truth[["x", "y"]].mean(), *truth[["x", "y"]].to_numpy()[:60]]:
        for radius in np.geomspace(100, 5000, 30):
            near = np.array(tree.query_ball_point(centre, radius), int)
            here = np.searchsorted(np.sort(day[near]), edges)
            seen = here - here[:, None]
            due = (everywhere - everywhere[:, None]) * len(near) / total
            with np.errstate(all="ignore"):
                rest = (total - seen) * np.log((total - seen) / (total - due))
                score = np.where((seen > due) & (due > 0), seen * np.log(seen / due) + rest, 0)
            if score.max() > best:
                start, end = edges[list(np.unravel_index(score.argmax(), score.shape))]
                best, rows = score.max(), near[(day[near] >= start) & (day[near] < end)]
    return rows


def overlap(found: Any, truth: Any) -> float:
    return len(np.intersect1d(found, truth)) / len(np.union1d(found, truth))


def power() -> Iterator[str]:
    """An outbreak counts if it holds half of the planted events, and its peak lies among them."""
    yield "| Planted | Found, of 10 | Overlap | That of the best cylinder |"
    chicago, results = load("Chicago"), {kind: list[tuple[float, ...]]() for kind in PLANTED}
    for seed in range(10):
        random = np.random.default_rng(seed)
        parts = {kind: planted(chicago, kind, random).assign(part=kind) for kind in PLANTED}
        table = pd.concat([chicago, *parts.values()], ignore_index=True)
        found = find(table.drop(columns="part"), seed=seed)
        ids = np.asarray(found.events["OutbreakId"])
        for kind, (count, radius, *_) in PLANTED.items():
            truth = table[table["part"] == kind]
            votes = np.bincount(ids[truth.index] + 1, minlength=2)[1:]
            row = found.outbreaks.iloc[votes.argmax()]
            there = np.hypot(truth.x - row.x, truth.y - row.y).min() <= radius
            then = truth["date"].min() <= row.peak_time <= truth["date"].max()
            ours, theirs = np.flatnonzero(ids == votes.argmax()), best_cylinder(table, truth)
            hit = there and then and 2 * votes.max() >= count
            results[kind].append((hit, overlap(ours, truth.index), overlap(theirs, truth.index)))
    for kind, rows in results.items():
        hits, mean, cylinder = np.mean(rows, axis=0)
        yield f"| {kind} | {10 * hits:.0f} | {mean:.2f} | {cylinder:.2f} |"


def at(found: th.Findings, name: str, table: pd.DataFrame) -> np.ndarray:
    image = found.density
    return np.asarray(image[name])[cKDTree(image.points[:, :2]).query(table[["x", "y"]])[1]]


def hit_rate(table: pd.DataFrame) -> float:
    """The share of the last fifth of the events in the densest 5% of the hull, by the others."""
    low, high = table[["x", "y"]].quantile([0.005, 0.995]).to_numpy()
    table = table[((table[["x", "y"]] >= low) & (table[["x", "y"]] <= high)).all(axis=1)]
    early = table["date"] <= table["date"].quantile(0.8)
    found = find(table.loc[early, ["x", "y"]])
    grid = np.stack(np.meshgrid(*np.linspace(low, high, 400).T), -1).reshape(-1, 2)
    hull = grid[Delaunay(table[["x", "y"]]).find_simplex(grid) >= 0]
    level = np.quantile(at(found, "Density", pd.DataFrame(hull, columns=["x", "y"])), 0.95)
    return float(np.mean(at(found, "Density", table[~early]) >= level))


def hotspots() -> Iterator[str]:
    yield "| Events | Bandwidth | Hotspots | Largest | Later events | Found again, of 10 |"
    for name in ("Chicago", "Houston", "Castilla"):
        table, again = load(name), []
        whole = find(places := table[["x", "y"]])
        for seed in range(3):
            half = np.random.default_rng(seed).permutation(len(table)) % 2 == 0
            largest = find(places[half]).hotspots[:10]
            again.append(int((at(find(places[~half]), "HotspotId", largest) >= 0).sum()))
        shares = f"{whole.hotspots['share'].max():.1%} | {hit_rate(table):.1%}"
        yield f"| {name} | {whole.bandwidth:g} | {len(whole.hotspots)} | {shares} | {again} |"


if __name__ == "__main__":
    warnings.simplefilter("ignore", th.TopoHotspotsWarning)
    for part in (hotspots, power, nulls):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            for line in part():
                print(line, flush=True)
