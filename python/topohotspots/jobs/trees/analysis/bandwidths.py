"""Hotspots across bandwidths."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ....core.support import Array, TopoHotspotsError, counted
from ....drawing.shapes import Picture
from ....io.inputs import EventTable
from ....methods.density.estimate import DENSITY
from ....methods.density.kernels import SPATIAL
from ....methods.topology.lineage import BandwidthPeaks, Lineage, lineage_of
from ....methods.topology.ordered_field import OrderedField
from ....methods.topology.segments import CROWNS_MORSE, segment
from ....methods.topology.tree import MergeTree, Simplified, build_tree
from ...density.analysis.density import DensityAnalysis
from ...density.settings import ALL_TIME
from ...framework.illustrated import MapArea, Table
from ...framework.places import with_places
from ...framework.steps import step, value_step
from ...reading.analysis.columns import EventAnalysis
from ..pictures import lineage_pictures
from ..pictures.seen import Seen, seen_from_above
from ..settings import SPREAD, BandwidthSettings

_CROWN = 0.2


class BandwidthAnalysis(EventAnalysis[BandwidthSettings]):
    picture_names, table_names = ("map", "tree"), ("hotspots", "peaks")

    def run(self) -> Lineage:
        return self.lineage

    @step
    def _density(self) -> DensityAnalysis:
        """At the bandwidth of the rule, whose grid serves all."""
        grid = {
            "spatial_kernel": self.settings.spatial_kernel,
            "resolution": self.settings.resolution,
        }
        job = DensityAnalysis(mode=ALL_TIME, **grid).connect(source=EventTable(self.events))
        if job.on_sphere:
            raise TopoHotspotsError(
                "The events span the globe, and bandwidths are compared on a flat map. Select an "
                "area of them."
            )
        x, y = job.plan.x, job.plan.y
        return job.with_settings(
            grid_bounds=(x[0], x[-1], y[0], y[-1]), spatial_bandwidth=job.plan.bandwidth
        )

    @value_step
    def bandwidths(self) -> tuple[float, ...]:
        plan, frame = self._density.plan, self.frame
        finest = (
            0.8 * plan.domain.spacing[:2].max() / SPATIAL[self.settings.spatial_kernel].deviation
        )
        widest, narrowest = self.settings.widest, self.settings.narrowest
        wide = plan.bandwidth * SPREAD if widest is None else frame.length(widest, "widest")
        narrow = min(max(plan.bandwidth / SPREAD, finest), wide / 2)
        narrow = narrow if narrowest is None else frame.length(narrowest, "narrowest")
        if narrow >= wide:
            raise TopoHotspotsError(
                f"The narrowest bandwidth must be under the widest, which is "
                f"{frame.format_length(wide)}. Change one of them."
            )
        rounded = (
            float(f"{size:.3g}")
            for size in np.geomspace(wide, narrow, self.settings.bandwidth_count)
        )
        return tuple(dict.fromkeys(rounded))

    @step
    def _trees(self) -> list[tuple[MergeTree, Array]]:
        """With the standard error of each branch's persistence, for independent events."""
        sizes, trees, weight = self.bandwidths, [], self.events.weight
        spread = SPATIAL[self.settings.spatial_kernel].roughness
        spread *= 1 if weight is None else weight @ weight / weight.sum()
        for index in counted("Trying each bandwidth", len(sizes)):
            estimate = self._density.with_settings(spatial_bandwidth=sizes[index]).estimate
            frame = replace(self.frame, density=estimate.readout)
            about = {"name": DENSITY, "frame": frame, "method": estimate.plan.smoothing}
            tree = build_tree(
                OrderedField.of(estimate.plan.domain, estimate.field(0), None, False, **about)
            )
            trees.append(
                (tree, np.sqrt(estimate.of_events(spread) * (tree.top + tree.base).astype(float)))
            )
        return trees

    @step
    def _at_events(self) -> Array:
        events = self.events
        return self._density.plan.domain.nearest(
            np.column_stack([events.x, events.y, 0 * events.x])
        )

    @step
    def steps(self) -> list[BandwidthPeaks]:
        share, errors = self.settings.persistence, self.settings.standard_errors
        kept = (
            Simplified(t, share * t.field.span, 0.0, errors * error) for t, error in self._trees
        )
        return [
            BandwidthPeaks.of(simple, self._at_events, self.settings.minimum_count)
            for simple in kept
        ]

    @step
    def lineage(self) -> Lineage:
        return lineage_of(self.steps)

    @value_step
    def map_area(self) -> MapArea:
        return self._density.plan.domain, self.frame

    @property
    def peak_step(self) -> int:
        if self.settings.spatial_bandwidth is None:
            return len(self.bandwidths) // 2
        wanted = self.frame.length(self.settings.spatial_bandwidth, "spatial bandwidth")
        return int(np.abs(np.log(np.divide(self.bandwidths, wanted))).argmin())

    def ids_of_events(self, step: int) -> Array:
        ids = self.lineage.hotspot[self.lineage.step == step]
        return np.r_[ids, -1][np.r_[self.steps[step].cells, -1][self._at_events]]

    def _where(self, nodes: Array) -> Table:
        places = self.lineage.places[nodes]
        return {**dict(zip("xy", places.T)), **self.frame.degrees(places)}

    @step
    def hotspots_table(self) -> Table:
        lineage, sizes = self.lineage, np.array(self.bandwidths)
        widest, narrowest = sizes[lineage.step[lineage.first]], sizes[lineage.step[lineage.last]]
        return with_places(
            self,
            {
                "hotspot_id": np.arange(len(widest)),
                "parent_id": lineage.parent,
                "widest": widest,
                "narrowest": narrowest,
                "lasts": widest / narrowest,
                "event_count": lineage.counts[lineage.first],
                **self._where(lineage.last),
            },
        )

    @step
    def peaks_table(self) -> Table:
        lineage, trees = self.lineage, [(p.simple.tree, p.branches) for p in self.steps]
        return {
            "bandwidth": np.array(self.bandwidths)[lineage.step],
            "hotspot_id": lineage.hotspot,
            "event_count": lineage.counts,
            "peak": np.concatenate([tree.top[ids] for tree, ids in trees]),
            "persistence": np.concatenate([t.persistence[ids] / t.field.span for t, ids in trees]),
            **self._where(np.arange(len(lineage.step))),
        }

    def seen(self, step: int) -> tuple[Seen, Array]:
        """The crowns at a step, by their branches; and the hotspot of each branch, or -1."""
        peaks, field = self.steps[step], self.steps[step].simple.tree.field
        crowns = segment(peaks.simple, CROWNS_MORSE, 0.0, _CROWN * field.span)
        ids = np.full(len(peaks.simple.tree) + 1, -1)
        ids[peaks.branches] = self.lineage.hotspot[self.lineage.step == step]
        shown = np.where(ids[crowns.ids] < 0, -1, crowns.ids).astype(np.int32)
        return seen_from_above(self.footprint, field, shown, crowns.rim), ids

    def picture(self, name: str, step: int) -> Picture:
        about = lineage_pictures.LineageShown(
            self.lineage, self.bandwidths, self.frame, step, self.settings.standard_errors
        )
        if name == "map":
            drawn = lineage_pictures.splits_map(about, self.base_map, *self.seen(step))
        else:
            drawn = lineage_pictures.tree(about, self.hotspots_table.get("place"))
        return replace(drawn, highlight=self.highlighted)

    def describe(self) -> list[str]:
        counts = (len(self.steps[end].branches) for end in (0, -1))
        sizes = (self.frame.format_length(self.bandwidths[end]) for end in (0, -1))
        return [f"Hotspots at {size}: {count:,}" for size, count in zip(sizes, counts)]

    @property
    def id_count(self) -> int:
        return len(self.lineage.first)

    def automatic(self) -> dict[str, Any]:
        return {"widest": self.bandwidths[0], "narrowest": self.bandwidths[-1]}
