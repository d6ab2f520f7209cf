"""Layers to attributes of parcels."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.errors import TopoHotspotsError, listing, warn
from ...core.frame import Frame
from ...core.portfolio.downscale import MEAN, STATISTICS, Patches, zonal
from ...core.portfolio.parcels import Parcels
from ...io.portfolio.layers import distance_layer, raster_layer
from ..arrays import frame_of, plain_name
from ..base import Filter
from ..field_data import FieldName, check_field, domain_of, find_field, numeric_names
from ..parameters import Choice, Files, Quantity, Text
from ..ports import Input
from .parcel_data import parcels_from_data, parcels_to_polydata
from .sources import PARCELS

INPUT = Input("Input", ("vtkDataSet", "vtkTable"), "Parcels: any cells, or the rows of a table.")


class ParcelAttributes(Filter):
    """Downscale layers to parcels: distances to features, and the values of rasters and fields."""

    label = "Parcel Attributes"
    paper = "Zhang (2022), section 2.3.1"
    inputs = INPUT, Input("Field", ("vtkDataSet",), "A flat field, such as a density.", True)
    outputs = (PARCELS,)

    distance_to = Files(
        "geojson json gpkg shp zip",
        "Features",
        "Files of areas, lines or points. Each gives an attribute to_NAME, "
        "the distance to the nearest.",
    )
    rasters = Files("tif tiff img asc", "Rasters", "Files whose bands each give an attribute.")
    statistic = Choice(
        MEAN,
        STATISTICS,
        "How a parcel's patches are summed up. In a sum, a patch has its share of a raster's cell, "
        "and a field is integrated.",
        aliases={"min": STATISTICS[1], "max": STATISTICS[2]},
    )
    patch_size = Quantity(
        "The side of a patch; in metres, if the coordinates are known.", default=30.0
    )
    prefix = Text("Put before the new names, such as for a second statistic of the same layer.")

    def downscale(self, parcels: Parcels, field: Any = None) -> Parcels:
        frame, attributes = parcels.frame, dict(parcels.attributes)
        if not (self.distance_to or self.rasters or field is not None):
            return parcels
        patches = Patches.of(parcels, frame.length(self.patch_size or 0, "patch size"))
        layers = [
            distance_layer(path, patches, frame, self.statistic) for path in self.distance_to or ()
        ]
        layers += [
            raster_layer(path, patches, frame, self.statistic) for path in self.rasters or ()
        ]
        layers += [] if field is None else [_field_layer(field, patches, frame, self.statistic)]
        empty = np.zeros(len(parcels), bool)
        for name, values in (item for layer in layers for item in layer.items()):
            if (name := f"{self.prefix or ''}{name}") in attributes:
                raise TopoHotspotsError(
                    f"The parcels have an attribute {name!r} already. Set a prefix."
                )
            attributes[name], empty = values, empty | np.isnan(values)
        if empty.any():
            warn(
                f"{empty.sum():,} parcels have no data in some layer, and get NaN: "
                f"{listing(parcels.ids[empty], 3)}."
            )
        return replace(parcels, attributes=attributes, find_geometry=lambda: parcels.geometry)

    def produce(self, time: float | None) -> list[Any]:
        parcels = parcels_from_data(self.upstream().data())
        field = self.upstream(1).data() if self.GetNumberOfInputConnections(1) else None
        return [parcels_to_polydata(self.downscale(parcels, field))]


def _field_layer(field: Any, patches: Patches, frame: Frame, statistic: str) -> dict[str, Array]:
    check_field(field)
    on_cells = not numeric_names(field.GetPointData())
    names = numeric_names(FieldName("", on_cells).attributes(field)) or [
        find_field(field, None).name
    ]
    domain, own, theirs = domain_of(field, on_cells), frame.projection, frame_of(field).projection
    low, high = domain.bounds[:, 2]
    if low != high:
        raise TopoHotspotsError("A layer must be flat. Give one step, or a density of All Time.")

    def there(places: Array) -> Array:
        return (
            np.column_stack(theirs.forward(*own.inverse(*places.T))) if own and theirs else places
        )

    def vertex(x: Array, y: Array) -> Array:
        return domain.nearest(np.column_stack([x, y, np.full(len(x), low)]))

    layers = np.array([FieldName(name, on_cells).values(field) for name in names])
    found = zonal(patches, layers, there, vertex, statistic, patches.size**2)
    if found is None:
        raise TopoHotspotsError(
            "The field lies outside the parcels. Give both in degrees, or in the same coordinates."
        )
    return dict(zip(map(plain_name, names), found))
