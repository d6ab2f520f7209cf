"""What a data set says about itself, as field data, which ParaView's Information panel lists."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..core.frame import Frame
from ..core.projection import Projection
from ..core.readout import Readout
from .arrays import add_arrays

STEP_TIMES = "StepTimes"
DATES = "days since 1970-01-01"


def set_metadata(data: Any, values: Mapping[str, Any]) -> None:
    """Each is one value or a list of them. What is empty is left out."""
    lists = {name: [v] * bool(v != "") if np.isscalar(v) else v for name, v in values.items()}
    add_arrays(data.GetFieldData(), {name: items for name, items in lists.items() if len(items)})


def read_metadata(data: Any, name: str, default: Any = "") -> Any:
    array = data.GetFieldData().GetAbstractArray(name)
    return array.GetValue(0) if array is not None and array.GetNumberOfValues() else default


def frame_metadata(frame: Frame) -> dict[str, str]:
    projection, clock = str(frame.projection or ""), DATES if frame.dated else ""
    return {"LengthUnit": frame.length_unit, "Projection": projection, "TimeUnit": clock}


def frame_of(data: Any) -> Frame:
    projection = Projection.parse(str(read_metadata(data, "Projection")))
    dated = read_metadata(data, "TimeUnit") == DATES
    factor, unit = read_metadata(data, "ReadableFactor", 1.0), read_metadata(data, "ReadableUnit")
    density = Readout(float(factor), str(unit))
    return Frame(str(read_metadata(data, "LengthUnit")), projection, dated, density)


def readout_metadata(readout: Readout) -> dict[str, Any]:
    return {"ReadableFactor": readout.factor, "ReadableUnit": readout.unit} if readout.unit else {}
