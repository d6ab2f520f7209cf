"""Parcels: read, simulated, and given attributes from layers."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....core.geo.frame import Frame
from ....core.support import Array, TopoHotspotsError, listing, warn
from ....io.inputs import ArrayName, Field, plain_name
from ....methods.portfolio.downscale import ParcelPatches, zonal
from ....methods.portfolio.parcels import Parcels
from ....methods.portfolio.simulate import simulate_parcels
from ...framework.steps import Analysis, Input
from ..files.layers import distance_layer, raster_layer
from ..files.parcels import read_parcels
from ..settings import DownscalingSettings, ParcelFileSettings, SimulatedParcelSettings


class Downscaling(Analysis[DownscalingSettings]):
    parcels, field = Input[Parcels](), Input[Field | None]()

    def run(self) -> Parcels:
        parcels, frame, attributes = self.parcels, self.parcels.frame, dict(self.parcels.attributes)
        if not (self.settings.distance_to or self.settings.rasters or self.field):
            return parcels
        patches = ParcelPatches.of(
            parcels, frame.length(self.settings.patch_size or 0, "patch size")
        )
        how = patches, frame, self.settings.statistic
        layers = [distance_layer(path, *how) for path in self.settings.distance_to or ()]
        layers += [raster_layer(path, *how) for path in self.settings.rasters or ()]
        layers += [_field_layer(self.field, *how)] if self.field else []
        empty = np.zeros(len(parcels), bool)
        for name, values in (item for layer in layers for item in layer.items()):
            if (name := f"{self.settings.prefix or ''}{name}") in attributes:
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


def _field_layer(
    field: Field, patches: ParcelPatches, frame: Frame, statistic: str
) -> dict[str, Array]:
    on_cells = not field.names(on_cells=False)
    names, domain = field.names(on_cells) or [field.find(None).name], field.domain(on_cells)
    (low, high), target = domain.bounds[:, 2], field.frame()
    if low != high:
        raise TopoHotspotsError("A layer must be flat. Give one step, or a density of All Time.")

    def on_field(places: Array) -> Array:
        return np.column_stack(frame.carried_to(target, *places.T))

    def vertex(x: Array, y: Array) -> Array:
        return domain.nearest(np.column_stack([x, y, np.full(len(x), low)]))

    layers = np.array([field.values(ArrayName(name, on_cells)) for name in names])
    values = zonal(patches, layers, on_field, vertex, statistic, patches.size**2)
    if values is None:
        raise TopoHotspotsError(
            "The field lies outside the parcels. Give both in degrees, or in the same coordinates."
        )
    return dict(zip(map(plain_name, names), values))


class ParcelReading(Analysis[ParcelFileSettings]):
    def run(self) -> Parcels:
        files = self.settings.file_name or ()
        if len(files) != 1:
            raise TopoHotspotsError("Parcels come in one file. Choose one.")
        return read_parcels(files[0], self.settings.id_column)


class ParcelSimulation(Analysis[SimulatedParcelSettings]):
    def run(self) -> Parcels:
        return simulate_parcels(self.settings.across, self.settings.seed)
