"""The kinds of settings. VTK's setters, the XML, the options and the reference derive from these.

Giving a value never fails, because ParaView calls setters in any order and cannot show their
errors well. A value is checked when the analysis reads it.
"""

from __future__ import annotations

import copy
import math
import operator
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, ClassVar, Generic, TypeVar, overload

import numpy as np

from ...core.geo.frame import Amount
from ...core.support import TopoHotspotsError, listing
from .conditions import Condition
from .spellings import FORMER

T = TypeVar("T")
K = TypeVar("K", bound="Setting[Any]")
AUTOMATIC = "(automatic)"
ON, OFF = "On", "Off"


class Settings:
    """What can be set in a job, or in several. An instance gives one analysis's checked values."""

    group_order: ClassVar[tuple[str, ...]] = ("*",)
    """Of the groups of settings; * stands for those that are not named."""

    conditions: ClassVar[Mapping[str, Condition]] = {}
    """For shared settings that act less often in this job than in the others."""

    def __init__(self, read: Callable[[str, Any], Any]) -> None:
        self.read = read

    @classmethod
    @cache
    def declared(cls) -> Mapping[str, Setting[Any]]:
        """By the order of groups; then the class's own, then those that it shares."""
        names = dict.fromkeys(name for owner in cls.__mro__ for name in vars(owner))
        declared = [value for name in names if isinstance(value := getattr(cls, name, 0), Setting)]
        places = {group: place for place, group in enumerate(("", *cls.group_order))}
        declared.sort(key=lambda setting: places.get(setting.group, places["*"]))
        return {
            s.name: s.only(cls.conditions[s.name]) if s.name in cls.conditions else s
            for s in declared
        }

    @classmethod
    @cache
    def former(cls) -> Mapping[str, str]:
        return {s.former: name for name, s in cls.declared().items() if s.former}


class Setting(Generic[T]):
    unset: Any = None
    """What stands for None in ParaView."""
    annotation = "str"
    """Its type in a function's signature."""
    item: Any = str
    count, repeats, metavar = 1, False, "TEXT"
    """As an option, it takes ``count`` words of the type ``item``, once or several times."""

    def __init__(
        self,
        default: Any = None,
        group: str = "",
        advanced: bool = False,
        when: Condition | None = None,
        paraview_only: bool = False,
        hidden: bool = False,
    ) -> None:
        """A ``hidden`` one is there for released scripts, and no help or signature shows it."""
        self.default, self.help = default, ""
        self.paraview_only, self.hidden = paraview_only, hidden
        self.group, self.advanced, self.when = group, advanced, when

    def __set_name__(self, owner: type, name: str) -> None:
        self.name, self.words = name, name.replace("_", " ")
        self.former = {new: old for old, new in FORMER.get(owner.__name__, {}).items()}.get(name)
        self.vtk_name = (self.former or name).title().replace("_", "")
        self.flags = ["--" + word.replace("_", "-") for word in (name, self.former) if word]

    @overload
    def __get__(self, settings: None, owner: type) -> Setting[T]: ...
    @overload
    def __get__(self, settings: Settings, owner: type) -> T: ...
    @overload
    def __get__(self, settings: object, owner: type) -> Setting[T]: ...
    def __get__(self, settings: Any, owner: type) -> Any:
        if settings is None:
            return self
        value = settings.read(self.name, self.default)
        return self.default if value is None else self.check(value)

    def about(self: K, help: str) -> K:
        """Gives it the text of its tooltip, its option's help and its docstring."""
        self.help = help
        return self

    def only(self, when: Condition) -> Setting[T]:
        (twin := copy.copy(self)).when = when
        return twin

    def stored(self, value: Any) -> Any:
        """The value in a form that its giver cannot change later."""
        if getattr(value, "ndim", 0) == 1:
            return tuple(value.tolist())
        return value.copy() if isinstance(value, list) or hasattr(value, "iloc") else value

    def version_of(self, value: Any) -> object:
        if hasattr(value, "iloc"):  # A data frame's repr leaves rows out.
            return object()
        return None if repr(value) == repr(self.default) else repr(value)

    def is_default(self, value: Any) -> bool:
        return value is None or (self.default is not None and value == self.default)

    def from_vtk(self, *values: Any) -> Any:
        return None if values[0] == self.unset else values[0]

    def check(self, value: Any) -> T:
        return value

    def refuse(self, value: object, wanted: str) -> TopoHotspotsError:
        name = f"setting `{self.name}` ({self.vtk_name} in ParaView)" if self.former else self.words
        return TopoHotspotsError(f"The {name} must be {wanted}, not {value!r}.")


class Bounded(Setting[T]):
    noun: str

    def __init__(
        self,
        default: float | None,
        minimum: float | None = None,
        maximum: float | None = None,
        slider: tuple[float, float] | None = None,
        **options: Any,
    ) -> None:
        super().__init__(default, **options)
        self.minimum, self.maximum, self.slider = minimum, maximum, slider
        self.unset = 0 if default is None else None

    def check(self, value: Any) -> T:
        low = -math.inf if self.minimum is None else self.minimum
        high = math.inf if self.maximum is None else self.maximum
        with suppress(TypeError, ValueError, OverflowError):
            number = self.item(value)
            if number == float(value) and low <= number <= high and math.isfinite(number):
                return number
        ends = {"least": low, "most": high}
        limits = " and ".join(f"at {word} {n:g}" for word, n in ends.items() if math.isfinite(n))
        raise self.refuse(value, f"{self.noun} of {limits}" if limits else self.noun)


class Number(Bounded[float]):
    item, annotation, metavar, noun = float, "float", "NUMBER", "a number"


class Integer(Bounded[int]):
    item, annotation, metavar, noun = int, "int", "INTEGER", "a whole number"


class Quantity(Setting[Amount | None]):
    """A length or a duration. Only the data knows its unit, so ``Frame`` checks it."""

    annotation, metavar = "Amount", "AMOUNT"

    def __init__(self, default: float | None = None, **options: Any) -> None:
        super().__init__(default, **options)
        self.unset = 0.0 if default is None else None


class Duration(Quantity):
    """Declared apart from a length, so that a command can hand ParaView the number."""


class Flag(Setting[bool]):
    annotation = "bool"

    def from_vtk(self, *values: Any) -> bool:
        return bool(values[0])

    def check(self, value: Any) -> bool:
        if value not in (True, False):
            raise self.refuse(value, "True or False")
        return bool(value)


class Choice(Setting[Any]):
    """One of several names. Letter case, spaces and punctuation do not matter."""

    unset, metavar = AUTOMATIC, "CHOICE"

    def __init__(
        self,
        default: str | None,
        options: Sequence[str],
        aliases: dict[str, str] | None = None,
        automatic: str = "",
        **rest: Any,
    ) -> None:
        """``automatic`` is what unset stands for. It heads the group that this choice leads."""
        super().__init__(default, **rest)
        self.options, self.automatic = tuple(options), automatic
        spellings = {**dict(zip(options, options)), **(aliases or {})}
        self._known = {_letters(spelling): option for spelling, option in spellings.items()}

    def check(self, value: Any) -> str:
        if _letters(value) not in self._known:
            raise self.refuse(value, f"one of {listing(self.options)}")
        return self._known[_letters(value)]


def _letters(value: object) -> str:
    return re.sub(r"[\W_]", "", str(value)).lower()


class Text(Setting[str | None]):
    unset = ""

    def check(self, value: Any) -> Any:
        if isinstance(value, list | tuple | set | dict):
            raise self.refuse(value, "a single value")
        return str(value).strip() or None


class Conditions(Text):
    """Conditions that must all hold: a list of them, or one text with semicolons."""

    annotation = "Names"

    def check(self, value: Any) -> Any:
        several = isinstance(value, list | tuple)
        return super().check("; ".join(map(str, value)) if several else value)


class Time(Text):
    """A date or a number. Only the data knows which it needs, so ``Frame`` checks it."""

    annotation, metavar = "Moment", "DATE"

    def check(self, value: Any) -> Any:
        return super().check(value) if isinstance(value, str) else value


class OptionalNumber(Setting[float | None]):
    """ParaView holds it as text, so that it can be 0 as well as unset."""

    unset, annotation, metavar = "", "float", "NUMBER"

    def check(self, value: Any) -> Any:
        try:
            return float(value) if str(value).strip() else None
        except (TypeError, ValueError):
            raise self.refuse(value, "a number") from None


class Corners(Text):
    """The corners of a polygon: pairs of numbers, or one text such as ``0 0, 4 0, 4 3``."""

    annotation, metavar = "Ring", "CORNERS"

    def stored(self, value: Any) -> Any:
        if isinstance(value, str) or not np.iterable(value):
            return value
        return ", ".join(" ".join(map(str, np.ravel(corner))) for corner in value)

    def check(self, value: Any) -> str | None:
        numbers = self.numbers(value)
        if str(value).strip() and (len(numbers) < 6 or len(numbers) % 2):
            raise self.refuse(value, "three or more corners, such as 0 0, 4 0, 4 3")
        return str(value).strip() or None

    @staticmethod
    def numbers(text: str) -> tuple[float, ...]:
        return _finite_numbers(re.sub(r"[,;]", " ", str(text)).split())


class AxisNames(Text):
    annotation, metavar = "Names", "AXES"

    def check(self, value: Any) -> Any:
        letters = re.sub(
            r"[\W_]",
            "",
            "".join(map(str, value)) if isinstance(value, list | tuple) else str(value),
        )
        if set(letters.lower()) - set("xyz"):
            raise self.refuse(value, "some of x, y and z, such as xy")
        return "".join(sorted(set(letters.lower()))) or None


class File(Text):
    annotation, metavar = "PathLike", "FILE"

    def __init__(
        self, extensions: str, description: str, may_be_new: bool = False, **options: Any
    ) -> None:
        super().__init__(**options)
        self.may_be_new = may_be_new
        self.extensions, self.description = extensions, description

    def check(self, value: Any) -> str | None:
        if not isinstance(value, str | os.PathLike):
            raise self.refuse(type(value).__name__, "a path")
        return os.fspath(value) or None


class TableFile(File):
    """In Python, a data frame may stand in for the file."""

    def check(self, value: Any) -> Any:
        return value if hasattr(value, "iloc") else super().check(value)


class Column(Text):
    """A column's name, picked from the filter's ``GetColumnNames``."""

    unset, metavar = AUTOMATIC, "NAME"

    def check(self, value: Any) -> str:
        return str(value)


class FieldArray(Setting[tuple[str, str | None] | None]):
    """An array of the input: its name, and "point" or "cell" if that was given."""

    unset, metavar = "", "NAME"

    def __init__(self, none: str = "(active)", **options: Any) -> None:
        """``none`` is the drop-down's entry for no array."""
        super().__init__(None, **options)
        self.none = none

    def from_vtk(self, *values: Any) -> Any:
        # ParaView sends (index, port, connection, association, name).
        if values[-1] == self.none:
            return None
        if len(values) == 5 and values[4]:
            return ("cell" if int(values[3]) == 1 else "point", values[4])
        return values[-1] or None

    def check(self, value: Any) -> tuple[str, str | None]:
        if isinstance(value, str):
            return value, None
        if isinstance(value, tuple | list) and len(value) == 2:
            return str(value[1]), "cell" if str(value[0]).lower().startswith("cell") else "point"
        raise self.refuse(type(value).__name__, "the name of an array")


class Numbers(Setting[tuple[float, ...] | None]):
    item, annotation, metavar = float, "Sequence[float]", "NUMBER..."

    def __init__(self, count: int, **options: Any) -> None:
        super().__init__(None, **options)
        self.count, self.unset = count, (0.0,) * count

    def from_vtk(self, *values: Any) -> Any:
        numbers = tuple(values[0] if len(values) == 1 else values)
        return numbers if any(numbers) else None

    def check(self, value: Any) -> tuple[float, ...]:
        if len(numbers := _finite_numbers(value)) != self.count:
            raise self.refuse(value, f"{self.count} numbers")
        return numbers


def _finite_numbers(value: Any) -> tuple[float, ...]:
    """Empty unless all are."""
    with suppress(TypeError, ValueError):
        if all(map(math.isfinite, numbers := tuple(map(float, value)))):
            return numbers
    return ()


class Several(Setting[T]):
    """A list, which ParaView fills through ``ClearX`` and ``AddX``."""

    unset, repeats, annotation = (), True, "Names"

    def stored(self, value: Any) -> Any:
        value = value.items() if isinstance(value, Mapping) else value
        if isinstance(value, Iterable) and not isinstance(value, str):
            return tuple(value) or None
        return None if value is None else (value,)

    def from_vtk(self, *values: Any) -> Any:
        return values[0] if len(values) == 1 else values


class Texts(Several[tuple[str, ...] | None]):
    def check(self, value: Any) -> tuple[str, ...] | None:
        return tuple(str(text) for text in value if text not in (None, "")) or None


class FieldArrays(Several[tuple[str, ...] | None]):
    """Names of arrays of the input."""

    def check(self, value: Any) -> tuple[str, ...] | None:
        return tuple(dict.fromkeys(str(name) for name in value if name)) or None


class Files(Several[tuple[str, ...] | None]):
    annotation, metavar = "Paths", "FILE"

    def __init__(self, extensions: str, description: str, **options: Any) -> None:
        super().__init__(**options)
        self.extensions, self.description = extensions, description

    def check(self, value: Any) -> tuple[str, ...] | None:
        for path in value:
            if not isinstance(path, str | os.PathLike | None):
                raise self.refuse(type(path).__name__, "a path")
        return tuple(os.fspath(path) for path in value if path) or None


class Ids(Several[tuple[int, ...] | None]):
    item, annotation, metavar = int, "int | Sequence[int]", "ID"

    def check(self, value: Any) -> tuple[int, ...]:
        try:
            return tuple(map(operator.index, value))
        except TypeError:
            raise self.refuse(value, "whole numbers") from None


class Values(Several[tuple[float, ...] | None]):
    item, annotation, metavar = float, "Sequence[float]", "NUMBER"

    def check(self, value: Any) -> tuple[float, ...]:
        if not (numbers := _finite_numbers(value)):
            raise self.refuse(value, "numbers")
        return numbers


class ValuesById(Several[dict[int, float] | None]):
    item, count, annotation, metavar = float, 2, "Mapping[int, float]", "ID VALUE"

    def check(self, value: Any) -> dict[int, float]:
        try:
            pairs = np.array(value, float).reshape(-1, 2)
        except (TypeError, ValueError):
            pairs = np.array([[np.nan, np.nan]])
        if not (pairs >= 0).all() or (pairs[:, 0] % 1 != 0).any():
            raise self.refuse(value, "pairs of a hotspot id and a number of at least 0")
        return {int(id_): number for id_, number in pairs.tolist()}
