"""What a data set says about itself, as field data, which ParaView's Information panel lists."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..core.geo.frame import Frame
from ..core.geo.projection import parse_chart
from ..core.geo.readout import Readout
from .arrays import add_arrays, array_names

STEP_TIMES, TIME_START, TIME_STRETCH = "StepTimes", "TimeStart", "TimeStretch"
DATES = "days since 1970-01-01"
ADVISED = {"threshold": "AdvisedThreshold", "level": "AdvisedLevel"}
"""Where a tracking's default threshold shows next to nothing: what would show more."""


def set_metadata(data: Any, values: Mapping[str, Any]) -> None:
    """Each is one value or a list of them. What is empty is left out."""
    lists = {name: [v] * bool(v != "") if np.isscalar(v) else v for name, v in values.items()}
    add_arrays(data.GetFieldData(), {name: items for name, items in lists.items() if len(items)})


def read_metadata(data: Any, name: str, default: Any = "") -> Any:
    array = data.GetFieldData().GetAbstractArray(name)
    return array.GetValue(0) if array is not None and array.GetNumberOfValues() else default


def frame_metadata(frame: Frame) -> dict[str, Any]:
    projection, clock = str(frame.projection or ""), DATES if frame.dated else ""
    about = {"LengthUnit": frame.length_unit, "Projection": projection, "TimeUnit": clock}
    return about | {"Calendar": frame.calendar, "CentralLongitude": frame.central_longitude or ""}


def frame_of(data: Any) -> Frame:
    projection = parse_chart(str(read_metadata(data, "Projection")))
    dated = read_metadata(data, "TimeUnit") == DATES
    factor, unit = read_metadata(data, "ReadableFactor", 1.0), read_metadata(data, "ReadableUnit")
    density = Readout(float(factor), str(unit))
    names = (name for name in array_names(data.GetFieldData()) if name.endswith("_units"))
    units = {name.removesuffix("_units"): str(read_metadata(data, name)) for name in names}
    units = {name: unit for name, unit in units.items() if unit != "1"}
    stated: Any = {"calendar": str(read_metadata(data, "Calendar")), "units": units}
    stated["central_longitude"] = float(read_metadata(data, "CentralLongitude", 0))
    return Frame(str(read_metadata(data, "LengthUnit")), projection, dated, density, **stated)


def readout_metadata(readout: Readout) -> dict[str, Any]:
    return {"ReadableFactor": readout.factor, "ReadableUnit": readout.unit} if readout.unit else {}


PEAK_TIME = "PeakTime"
