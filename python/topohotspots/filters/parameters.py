"""Filter parameters, declared once. The VTK setters, the XML and the reference derive from these.

Setting a value never fails, because ParaView calls setters in any order and cannot show their
errors well. A value is checked when the filter reads it.
"""

from __future__ import annotations

import math
import operator
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic, TypeVar, overload

import numpy as np

from ..core.errors import TopoHotspotsError, listing
from ..core.frame import Amount

T = TypeVar("T")
AUTOMATIC = "(automatic)"
Condition = tuple[str, Sequence[object]]
"""A property's name, and the values of it for which another one applies."""


class Parameter(Generic[T]):
    unset: Any = None
    """What stands for None in ParaView."""

    def __init__(
        self,
        default: Any,
        help: str,
        group: str = "",
        advanced: bool = False,
        when: Condition | None = None,
    ) -> None:
        self.default, self.help = default, help
        self.group, self.advanced, self.when = group, advanced, when

    def __set_name__(self, owner: type, name: str) -> None:
        self.name, self.words = name, name.replace("_", " ")
        self.vtk_name = name.title().replace("_", "")

        def setter(algorithm: Any, *values: Any) -> None:
            self.__set__(algorithm, self.from_vtk(*values))

        def getter(algorithm: Any) -> Any:
            value = self.raw(algorithm)
            return self.unset if value is None else value

        setter.__doc__ = getter.__doc__ = self.help
        setattr(owner, f"Set{self.vtk_name}", setter)
        setattr(owner, f"Get{self.vtk_name}", getter)

    @overload
    def __get__(self, algorithm: None, owner: type) -> Parameter[T]: ...
    @overload
    def __get__(self, algorithm: object, owner: type) -> T: ...
    def __get__(self, algorithm: Any, owner: type) -> Any:
        if algorithm is None:
            return self
        value = self.raw(algorithm)
        return self.default if value is None else self.check(value)

    def __set__(self, algorithm: Any, value: Any) -> None:
        value = tuple(value.tolist()) if getattr(value, "ndim", 0) == 1 else value
        if repr(value) != repr(self.raw(algorithm)):
            algorithm._settings[self.name] = value
            algorithm.Modified()

    def raw(self, algorithm: Any) -> Any:
        return algorithm._settings.get(self.name, self.default)

    def from_vtk(self, *values: Any) -> Any:
        return None if values[0] == self.unset else values[0]

    def check(self, value: Any) -> T:
        return value

    def refuse(self, value: object, wanted: str) -> TopoHotspotsError:
        return TopoHotspotsError(f"The {self.words} must be {wanted}, not {value!r}.")


class _Bounded(Parameter[T]):
    kind: Callable[[Any], Any]
    noun: str

    def __init__(
        self,
        default: float | None,
        help: str,
        minimum: float | None = None,
        maximum: float | None = None,
        slider: tuple[float, float] | None = None,
        **options: Any,
    ) -> None:
        super().__init__(default, help, **options)
        self.minimum, self.maximum, self.slider = minimum, maximum, slider
        self.unset = 0 if default is None else None

    def check(self, value: Any) -> T:
        low = -math.inf if self.minimum is None else self.minimum
        high = math.inf if self.maximum is None else self.maximum
        try:
            number = type(self).kind(value)
            if number == float(value) and low <= number <= high and math.isfinite(number):
                return number
        except (TypeError, ValueError, OverflowError):
            pass
        limits = [f"at least {low:g}"] * (low > -math.inf) + [f"at most {high:g}"] * (
            high < math.inf
        )
        raise self.refuse(value, " of ".join([self.noun, " and ".join(limits)][: 1 + bool(limits)]))


class Number(_Bounded[float]):
    kind, noun = float, "a number"


class Integer(_Bounded[int]):
    kind, noun = int, "a whole number"


class Quantity(Parameter[Amount | None]):
    """A length or a duration. Only the data knows its unit, so ``Frame`` checks it."""

    def __init__(self, help: str, default: float | None = None, **options: Any) -> None:
        super().__init__(default, help, **options)
        self.unset = 0.0 if default is None else None


class Flag(Parameter[bool]):
    def from_vtk(self, *values: Any) -> bool:
        return bool(values[0])

    def check(self, value: Any) -> bool:
        if value not in (True, False):
            raise self.refuse(value, "True or False")
        return bool(value)


class Choice(Parameter[Any]):
    """One of several names. Letter case, spaces and punctuation do not matter."""

    unset = AUTOMATIC

    def __init__(
        self,
        default: str | None,
        options: Sequence[str],
        help: str,
        aliases: dict[str, str] | None = None,
        **rest: Any,
    ) -> None:
        super().__init__(default, help, **rest)
        self.options = tuple(options)
        spellings = {**dict(zip(options, options)), **(aliases or {})}
        self._known = {_letters(spelling): option for spelling, option in spellings.items()}

    def check(self, value: Any) -> str:
        if _letters(value) not in self._known:
            raise self.refuse(value, f"one of {listing(self.options)}")
        return self._known[_letters(value)]


def _letters(value: object) -> str:
    return re.sub(r"[\W_]", "", str(value)).lower()


class Text(Parameter[str | None]):
    unset = ""

    def __init__(self, help: str, **options: Any) -> None:
        super().__init__(None, help, **options)

    def check(self, value: Any) -> Any:
        return str(value).strip() or None


class Time(Text):
    """A date or a number. Only the data knows which it needs, so ``Frame`` checks it."""

    def check(self, value: Any) -> Any:
        return super().check(value) if isinstance(value, str) else value


class File(Text):
    def __init__(
        self, extensions: str, description: str, help: str, may_be_new: bool = False, **options: Any
    ) -> None:
        super().__init__(help, **options)
        self.may_be_new = may_be_new
        self.extensions, self.description = extensions, description

    def check(self, value: Any) -> str | None:
        if not isinstance(value, str | os.PathLike):
            raise self.refuse(type(value).__name__, "a path")
        return os.fspath(value) or None


class Column(Text):
    """A column's name, picked from the filter's ``GetColumnNames``."""

    unset = AUTOMATIC

    def check(self, value: Any) -> str:
        return str(value)


class FieldArray(Parameter[tuple[str, str | None] | None]):
    """An array of the input: its name, and "point" or "cell" if that was given."""

    unset = ""

    def __init__(self, help: str, none: str = "(active)", **options: Any) -> None:
        """``none`` is the drop-down's entry for no array."""
        super().__init__(None, help, **options)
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


class Numbers(Parameter[tuple[float, ...] | None]):
    def __init__(self, count: int, help: str, **options: Any) -> None:
        super().__init__(None, help, **options)
        self.count, self.unset = count, (0.0,) * count

    def from_vtk(self, *values: Any) -> Any:
        numbers = tuple(values[0] if len(values) == 1 else values)
        return numbers if any(numbers) else None

    def check(self, value: Any) -> tuple[float, ...]:
        try:
            numbers = tuple(map(float, value))
        except (TypeError, ValueError):
            numbers = ()
        if len(numbers) != self.count or not all(map(math.isfinite, numbers)):
            raise self.refuse(value, f"{self.count} numbers")
        return numbers


class _Several(Parameter[T]):
    """A list, which ParaView fills through ``ClearX`` and ``AddX``."""

    def __init__(self, help: str, **options: Any) -> None:
        super().__init__(None, help, **options)
        self.unset = ()

    def __set_name__(self, owner: type, name: str) -> None:
        super().__set_name__(owner, name)

        def add(algorithm: Any, *values: Any) -> None:
            item = values[0] if len(values) == 1 else values
            self.__set__(algorithm, (*(self.raw(algorithm) or ()), item))

        setattr(owner, f"Add{self.vtk_name}", add)
        setattr(owner, f"Clear{self.vtk_name}", lambda algorithm: self.__set__(algorithm, None))

    def __set__(self, algorithm: Any, value: Any) -> None:
        if isinstance(value, Mapping):
            value = value.items()
        if value is not None:
            single = isinstance(value, str) or not isinstance(value, Iterable)
            value = (value,) if single else tuple(value) or None
        super().__set__(algorithm, value)

    def from_vtk(self, *values: Any) -> Any:
        return values[0] if len(values) == 1 else values


class FieldArrays(_Several[tuple[str, ...] | None]):
    """Names of arrays of the input."""

    def check(self, value: Any) -> tuple[str, ...] | None:
        return tuple(dict.fromkeys(str(name) for name in value if name)) or None


class Texts(_Several[tuple[str, ...] | None]):
    def check(self, value: Any) -> tuple[str, ...] | None:
        return tuple(str(text) for text in value if text not in (None, "")) or None


class Files(_Several[tuple[str, ...] | None]):
    def __init__(self, extensions: str, description: str, help: str, **options: Any) -> None:
        super().__init__(help, **options)
        self.extensions, self.description = extensions, description

    def __set_name__(self, owner: type, name: str) -> None:
        super().__set_name__(owner, name)

        def getter(algorithm: Any) -> Any:
            files = self.raw(algorithm) or ("",)
            return files[0] if len(files) == 1 else files

        setattr(owner, f"Get{self.vtk_name}", getter)

    def check(self, value: Any) -> tuple[str, ...] | None:
        for path in value:
            if not isinstance(path, str | os.PathLike | None):
                raise self.refuse(type(path).__name__, "a path")
        return tuple(os.fspath(path) for path in value if path) or None


class Ids(_Several[tuple[int, ...] | None]):
    def check(self, value: Any) -> tuple[int, ...]:
        try:
            return tuple(map(operator.index, value))
        except TypeError:
            raise self.refuse(value, "whole numbers") from None


class Values(_Several[tuple[float, ...] | None]):
    def check(self, value: Any) -> tuple[float, ...]:
        try:
            numbers = tuple(map(float, value))
        except (TypeError, ValueError):
            numbers = (math.nan,)
        if not all(map(math.isfinite, numbers)):
            raise self.refuse(value, "numbers")
        return numbers


class ValuesById(_Several[dict[int, float] | None]):
    def check(self, value: Any) -> dict[int, float]:
        try:
            pairs = np.array(value, float).reshape(-1, 2)
        except (TypeError, ValueError):
            pairs = np.array([[np.nan, np.nan]])
        if not (pairs >= 0).all() or (pairs[:, 0] % 1 != 0).any():
            raise self.refuse(value, "pairs of a hotspot id and a number of at least 0")
        return {int(id_): number for id_, number in pairs.tolist()}
