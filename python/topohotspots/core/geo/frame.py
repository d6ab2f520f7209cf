"""What coordinates and times mean: their units, and the way back to degrees."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..support import Array, TopoHotspotsError, listing, warn
from ..time import calendars, dates
from .projection import DEGREES, Chart, central_longitude
from .readout import Readout

METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
DAYS = {"s": 1 / 86_400, "min": 1 / 1440, "h": 1 / 24, "d": 1.0, "day": 1.0, "days": 1.0, "w": 7.0}
DAYS |= dict.fromkeys(("mo", "month", "months"), dates.MONTH)
DAYS |= dict.fromkeys(("y", "year", "years"), dates.YEAR)

Amount = float | str
Moment = float | str | dt.date | np.datetime64


@dataclass(frozen=True)
class Frame:
    """The meaning of x, y and time. It travels with the data."""

    length_unit: str = ""
    projection: Chart | None = None
    dated: bool = False
    density: Readout = field(default=Readout(), compare=False)
    """How the data's own densities read."""
    density_sum: str = field(default="", compare=False)
    """The name of one more array that is such a density."""
    calendar: str = ""
    """That of a model, such as 360_day. It is empty for the real one."""
    units: Mapping[str, str] = field(default_factory=dict, compare=False)
    """Those that a file states for its arrays."""
    central_longitude: float = 0.0
    """For a map of the world."""

    @property
    def on_sphere(self) -> bool:
        return self.projection == DEGREES

    def in_degrees(self, longitudes: Array | None = None) -> Frame:
        """``longitudes`` are those of what its maps are to have in their middle."""
        middle = self.central_longitude if longitudes is None else central_longitude(longitudes)
        return replace(self, length_unit="m", projection=DEGREES, central_longitude=middle)

    def title(self, array: str) -> str:
        """For an axis or a legend."""
        unit = self.units.get(array)
        return self.readout(array).title(f"{array} ({unit})" if unit else array)

    def readout(self, array: str) -> Readout:
        is_density = array.partition("_")[0] == "Density" or array == self.density_sum
        return self.density if is_density else Readout()

    def format_value(self, value: float, array: str) -> str:
        factor, unit = self.readout(array)
        number = format_number(value * factor)
        # Three digits are too few for a level of 273.15 K.
        number = f"{value:.6g}" if array in self.units and 10 <= abs(value) < 1e4 else number
        return f"{number} {unit or self.units.get(array, '')}".strip()

    def length(self, amount: Amount, name: str) -> float:
        """A length such as ``800`` or ``"10km"``, in the data's unit."""
        number, unit = _split(amount, name, METRES)
        if unit and not self.length_unit:
            warn(
                f"The coordinates have no stated unit, so {name} {amount} takes them for metres. "
                "Set the length unit if they are not."
            )
        return number * METRES[unit] / METRES.get(self.length_unit, 1.0) if unit else number

    def duration(self, amount: Amount, name: str) -> float:
        """A duration such as ``14`` or ``"2w"``, in the data's unit."""
        number, unit = _split(amount, name, DAYS)
        if unit and not self.dated:
            warn(f"The times are plain numbers, so {name} {amount} takes them for days.")
        return number * DAYS[unit] if unit else number

    def moment(self, value: Moment, name: str) -> float:
        """A date or a number, on the data's clock."""
        try:
            time = float(value) if isinstance(value, str | int | float | np.number) else math.nan
        except ValueError:
            time = math.nan
        if math.isfinite(time):
            if self.dated and isinstance(value, str) and re.fullmatch(r"(19|20)\d\d", value):
                raise TopoHotspotsError(f"{name} {value} is no full date. Write {value}-01-01.")
            return time
        time = calendars.parse(str(value), self.calendar) if self.calendar else math.nan
        time = dates.parse_iso(str(value)) if math.isnan(time) else time
        if math.isnan(time):
            raise TopoHotspotsError(f"{name} {value!r} is not a time. Write it like 2001-03-24.")
        if not self.dated:
            raise TopoHotspotsError(
                f"{name} is the date {value}, but the data's times are plain numbers. "
                "Give a number, or set the time origin to make them dates."
            )
        return time

    def period(self, first: Moment | None, last: Moment | None) -> tuple[float, float]:
        """A range of times, infinite where it is open."""
        start = -math.inf if first is None else self.moment(first, "The start time")
        end = math.inf if last is None else self.moment(last, "The end time")
        if self.dated and end % 1 == 0:
            end += 1 - 1e-8  # An end date includes its whole day.
        if start > end:
            raise TopoHotspotsError("The start time is after the end time. Swap them.")
        return start, end

    def format_span(self, times: Array) -> str:
        first, last = self.format_time(times.min()), self.format_time(times.max())
        return f"The events run from {first} to {last}."

    def format_time(self, time: float, year: bool = True) -> str:
        return calendars.spoken(time, year, self.calendar) if self.dated else f"t = {time:.6g}"

    def written(self, time: float) -> str | float:
        """For a JSON file."""
        return self.iso(np.array([time]))[0] if self.dated else float(time)

    def iso(self, times: Array) -> list[str]:
        return calendars.iso(times, self.calendar)

    def datetimes(self, times: Array) -> Array:
        """For a data frame. They are text if one of them is a date that no real year has."""
        if self.calendar and not calendars.are_real(times, self.calendar):
            return np.array(self.iso(times), object)
        return dates.to_datetime64(times)

    def format_length(self, length: float) -> str:
        if self.length_unit == "m" and abs(length) >= 1000:
            return f"{format_number(length / 1000)} km"
        return f"{format_number(length)} {self.length_unit}".strip()

    def format_duration(self, duration: float) -> str:
        if not self.dated:
            return format_number(duration)
        number, unit = (duration, "day") if duration >= 1 else (duration * 24, "hour")
        if duration > 1 and math.isclose(months := duration / dates.MONTH, round(months)):
            number, unit = (months, "month") if round(months) % 12 else (months / 12, "year")
        return f"{format_number(number)} {unit}{'' if math.isclose(number, 1) else 's'}"

    def format_size(self, size: float, dimension: int) -> str:
        power = {2: "²", 3: "³"}.get(dimension, "")
        if self.on_sphere and dimension == 3:
            return f"{format_number(size / 1e6)} km² × z"
        if self.on_sphere and size >= 1e12:
            return f"{format_number(size / 1e12)} million km²"
        if self.length_unit == "m" and size >= 1000.0**dimension / 10:
            return f"{format_number(size / 1000.0**dimension)} km{power}"
        return format_number(size) + (f" {self.length_unit}{power}" if self.length_unit else "")

    def readouts(self, array: str, dimension: int) -> dict[str, Readout]:
        """By the name of a hotspot's measure, for those that have a unit. In 3D, Size is Volume."""
        value = self.readout(array)
        value = value if value.unit else Readout(1.0, self.units.get(array, ""))
        found = dict.fromkeys(("Level", "Peak", "Persistence"), value)
        if self.length_unit == "m" and dimension == 2:
            found["Size"] = Readout(1e-6, "km²")
        found = {name: readout for name, readout in found.items() if readout.unit}
        return found | ({"Volume": Readout(1.0, "")} if dimension == 3 else {})

    def carried_to(self, other: Frame, x: Array, y: Array) -> tuple[Array, Array]:
        """Places on another frame's map, if both frames know where on Earth they lie."""
        if self.projection and other.projection and self.projection != other.projection:
            return other.projection.forward(*self.projection.inverse(x, y))
        return x, y

    def degrees(self, points: Array) -> dict[str, Array]:
        """Longitude and latitude columns for points, or none if they are not known."""
        if self.projection is None:
            return {}
        longitude, latitude = self.projection.inverse(points[:, 0], points[:, 1])
        return {"longitude": longitude, "latitude": latitude}


def format_number(number: float) -> str:
    """Three significant digits, without an exponent for everyday sizes."""
    return f"{number:,.0f}" if 999.5 <= abs(number) < 1e7 else f"{number:.3g}"


def _split(amount: Amount, name: str, units: dict[str, float]) -> tuple[float, str]:
    """A positive number and its unit, which may be empty."""
    match = re.fullmatch(r"(.*?)\s*([a-z]*)", str(amount).strip().lower())
    try:
        number, unit = (float(match[1]), match[2]) if match else (math.nan, "")
    except ValueError:
        number, unit = math.nan, ""
    if not math.isfinite(number) or (unit and unit not in units):
        raise TopoHotspotsError(
            f"Cannot read {name} {amount!r}. Give a number, alone or with one of {listing(units)}."
        )
    if number <= 0:
        raise TopoHotspotsError(
            f"The {name} must be greater than 0, not {amount}. "
            "Give a positive value, or leave it unset to have one chosen."
        )
    return number, unit
