"""Parcels, and their attributes from layers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ....core.geo.frame import Amount
from ....methods.portfolio.parcels import Parcels
from ...framework.keywords import Paths, takes
from ...framework.result import made_by, wrap
from ...reading.result.fields import field_of
from ...reading.result.inputs import is_table, snapshot
from ..analysis.parcels import Downscaling, ParcelReading, ParcelSimulation
from ..datasets import parcels_from_data, parcels_to_polydata
from ..files import parcels as files
from ..settings import DownscalingSettings, ParcelFileSettings, SimulatedParcelSettings

if TYPE_CHECKING:
    import pyvista


def parcels_of(given: Any, id_column: str | None = None, copy: bool = True) -> Parcels:
    if is_table(given := snapshot(given, copy)):
        return files.read_parcels(given, ParcelReading(id_column=id_column).settings.id_column)
    return parcels_from_data(given)


@takes(ParcelFileSettings, ignores=())
def read_parcels(path: Any, id_column: str | None = None) -> pyvista.PolyData:
    """Read the units of land that a plan chooses from.

    Parameters
    ----------
    path : path or data frame
        Polygons, a raster of costs, a table, or a Marxan folder.

    Returns
    -------
    pyvista.PolyData
        A cell for each part of a parcel, with ``ParcelId`` (its row), ``Id`` and its attributes.

    Examples
    --------
    >>> import pandas, topohotspots as th
    >>> th.read_parcels(pandas.DataFrame({"id": [7, 9], "cost": [3, 1]}))["Id"].tolist()
    [7, 9]
    """
    return made_by(ParcelReading.of(locals()), parcels_to_polydata(parcels_of(path, id_column)))


@takes(SimulatedParcelSettings)
def simulated_parcels(*, across: int = 28, seed: int = 1) -> pyvista.PolyData:
    """Simulate parcels of about 1 km² around a reserve, a river and a town.

    Parameters
    ----------
    across : int
        How many parcels lie along each side.

    Returns
    -------
    pyvista.PolyData
        The parcels, as `read_parcels` gives them.

    Examples
    --------
    >>> import topohotspots as th
    >>> th.simulated_parcels(across=5).n_cells
    25
    """
    return wrap(parcels_to_polydata(ParcelSimulation.of(locals()).run()))


@takes(DownscalingSettings)
def downscale(
    parcels: Any,
    *,
    field: Any = None,
    distance_to: Paths | None = None,
    rasters: Paths | None = None,
    statistic: str = "Mean",
    patch_size: Amount = 30.0,
    prefix: str | None = None,
) -> pyvista.PolyData:
    """Give parcels attributes from layers: distances to features, rasters and fields.

    It follows section 2.3.1 of Zhang (2022).

    Parameters
    ----------
    parcels : data set, data frame or path
        Any cells, or whatever `read_parcels` reads.
    field : data set, optional
        A flat data set, such as a density, whose arrays each give an attribute.

    Returns
    -------
    pyvista.PolyData
        The parcels, with the new attributes after their own.

    Examples
    --------
    >>> import pyvista, topohotspots as th
    >>> rain = pyvista.ImageData(dimensions=(2, 2, 1), spacing=(9000, 9000, 1))
    >>> rain["rain"] = [800.0] * 4
    >>> th.downscale(th.simulated_parcels(across=2), field=rain)["rain"].tolist()
    [800.0, 800.0, 800.0, 800.0]
    """
    job = Downscaling.of(locals(), parcels=parcels_of(parcels), field=field_of(field))
    return made_by(job, parcels_to_polydata(job.run()))
