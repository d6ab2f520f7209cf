"""A merge tree and its hotspots in the field's own space: as VTK data, and as a picture."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, cast

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData, vtkTable

from ...core.support import Array, TopoHotspotsError
from ...datasets.arrays import add_arrays, column, to_table
from ...datasets.fields import VtkField
from ...datasets.globe import on_ball
from ...datasets.metadata import TIME_START, TIME_STRETCH, read_metadata, set_metadata
from ...datasets.surfaces import surfaces_of
from ...drawing.palette import SOFT_INK, id_colors, rgb
from ...drawing.shapes import HOTSPOT_ID, faded
from ...drawing.space import InSpace, Lines, Spots, in_space
from ...drawing.to_vtk import COLOR, HIGHLIGHTED, cell_array, point_set
from ...drawing.words import counted_as
from ...methods.topology.ordered_field import OrderedField
from ...methods.topology.segments import LEAVES, Segments, segment
from ..framework.space import room_of, solids_of
from .analysis.merge_tree import TreeAnalysis
from .analysis.segmentation import SegmentationAnalysis
from .analysis.skeleton import NEEDED, Skeleton, places_table
from .pictures.tree_layout import subtitle

_RADIUS, _MOST_BRANCHES = "BallRadius", 16


def pairs_vtk_table(job: SegmentationAnalysis) -> vtkTable:
    """With what `tree_polydata` needs besides the columns."""
    table = to_table(job.table("pairs"))
    stretch = {name: job.source.metadata(name) for name in (TIME_START, TIME_STRETCH)}
    set_metadata(table, {_RADIUS: job.domain.radius or "", HIGHLIGHTED: job.highlighted, **stretch})
    return table


def tree_polydata(table: Any) -> vtkPolyData:
    """A vertex at each peak and each saddle, and a line for each arc."""
    rows = table.GetRowData() if table.IsA("vtkTable") else None
    if rows is None or not all(map(rows.HasArray, NEEDED)):
        raise TopoHotspotsError(
            "The input is no table of persistence pairs. Apply this to SFT Hotspot Segmentation, "
            "or to its output Persistence Pairs."
        )
    pairs = {name: column(rows, name) for name in NEEDED}
    tree, radius = Skeleton.of(pairs), read_metadata(table, _RADIUS, 0)
    data, count = point_set(on_ball(tree.places, radius) if radius else tree.places), len(tree.row)
    data.SetVerts(cell_array(np.arange(count + 1), np.arange(count)))
    data.SetLines(cell_array(np.arange(0, tree.arcs.size + 1, 2), tree.arcs.ravel()))
    is_saddle = np.arange(count) >= table.GetNumberOfRows()
    add_arrays(data.GetPointData(), {"Value": tree.value, "Saddle": is_saddle})
    row = np.r_[tree.row, tree.arc_row]
    ids, chosen = pairs["in_hotspot"][row], column(table.GetFieldData(), HIGHLIGHTED, ())
    colors, marked = id_colors(ids), np.isin(ids, chosen)
    colors[(ids < 0) | np.r_[is_saddle, np.zeros(len(tree.arcs), bool)]] = rgb(SOFT_INK)
    arrays = {HOTSPOT_ID: ids, "BranchId": pairs["hotspot_id"][row], HIGHLIGHTED: marked}
    add_arrays(data.GetCellData(), arrays | {"Persistence": pairs["persistence"][row]})
    add_arrays(data.GetCellData(), {COLOR: faded(colors, ids, chosen)})
    data.GetCellData().SetActiveScalars(HOTSPOT_ID)
    set_metadata(data, {name: read_metadata(table, name) for name in (TIME_START, TIME_STRETCH)})
    return data


def _tree_lines(pairs: Mapping[str, Array], only: Array | None, field: OrderedField) -> Lines:
    rows = np.arange(len(pairs["in_hotspot"]))
    rows = rows if only is None else rows[np.isin(pairs["in_hotspot"], only)]
    name = "merge tree" + f", its first {_MOST_BRANCHES} branches" * (len(rows) > _MOST_BRANCHES)
    rows = rows[:_MOST_BRANCHES]
    tree, ids = Skeleton.of({n: of[rows] for n, of in pairs.items()}), pairs["in_hotspot"][rows]
    if radius := field.domain.radius:
        tree = tree._replace(places=on_ball(tree.places, radius))
    (peaks, saddles), owners = np.split(tree.places, [len(rows)]), ids[tree.row[len(rows) :]]
    marks = Spots("peak" if field.sign > 0 else "pit", "disc", peaks, ids)
    both = marks, Spots("saddle", "diamond", saddles, owners)
    return Lines(name, tree.places[tree.arcs], ids[tree.arc_row], both)


def tree_in_space(job: TreeAnalysis[Any], only: Array | None = None) -> InSpace:
    """A stream tree's branches fill the field, so there each shows down to its first saddle."""
    field, is_cut = job.tree.field, isinstance(job, SegmentationAnalysis)
    segments: Segments = cast(Any, job).segments if is_cut else segment(job.simplified, LEAVES)
    ids = segments.ids if is_cut else np.where(job.ids < 0, np.int32(-1), segments.ids)
    own = {field.name: field.values(field.heights)}  # A sum of fields is no array of the input.
    labelled = cast(VtkField, job.field).labelled(job.array.on_cells, ids, **own)
    surfaces = surfaces_of(labelled, field.name, field.sign, job.highlighted)
    pairs = job.simplified.pairs_table() | places_table(segments)
    count = counted_as(len(segments.present), "hotspot" if is_cut else "peak")
    about = subtitle(job.simplified, job.settings.relative_threshold)
    titles = f"{count} in space" + ", each down to its first saddle" * (not is_cut), about
    room, lines = room_of(labelled, surfaces, job.frame), _tree_lines(pairs, only, field)
    return in_space(room, solids_of(surfaces, only), titles, lines, highlight=job.highlighted)
