"""When a setting acts. Otherwise ParaView's panel hides it, and a script that gives it is warned.

Conditions join with ``&`` and ``|``. In their words, a setting's name stands in backticks, and the
command turns that into its flag.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any


class Condition:
    def lacks(self, job: Any) -> str:
        """What would have to hold, or "" if it does."""
        raise NotImplementedError

    def __and__(self, other: Condition) -> Condition:
        return Joined("and", self, other)

    def __or__(self, other: Condition) -> Condition:
        return Joined("or", self, other)


class Joined(Condition):
    def __init__(self, word: str, *parts: Condition) -> None:
        nested = (p.parts if isinstance(p, Joined) and p.word == word else [p] for p in parts)
        self.word: str = word
        self.parts: list[Condition] = [part for some in nested for part in some]

    def lacks(self, job: Any) -> str:
        lacking = (part.lacks(job) for part in self.parts)
        if self.word == "and":  # A later part may make sense only if the earlier ones hold.
            return next(filter(None, lacking), "")
        ways = list(itertools.takewhile(bool, lacking))
        return ", or ".join(ways) if len(ways) == len(self.parts) else ""


class Is(Condition):
    """Another setting has one of some values. None stands for unset."""

    def __init__(self, name: str, *values: object) -> None:
        self.name, self.values = name, values

    def lacks(self, job: Any) -> str:
        words = {"None": "unset", "True": "on", "False": "off"}
        values = " or ".join(words.get(str(value), repr(value)) for value in self.values)
        holds = getattr(job.settings, self.name) in self.values
        return "" if holds else f"`{self.name}` is {values}"


class Given(Condition):
    """Another setting is set, or an input is connected."""

    def __init__(self, name: str, words: str = "") -> None:
        self.name, self.words = name, words or f"`{name}` is given"

    def lacks(self, job: Any) -> str:
        is_setting = self.name in job.declared()
        given = getattr(job.settings, self.name) if is_setting else job.read(self.name)
        return self.words if given is None else ""


class Fact(Condition):
    """Something that only the data tells, so the panel cannot hide for it."""

    def __init__(self, words: str, test: Callable[[Any], object]) -> None:
        self.words, self.test = words, test

    def lacks(self, job: Any) -> str:
        return "" if self.test(job) else self.words
