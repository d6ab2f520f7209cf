"""Which column of a table plays which role."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial

from ...core.events.events import Reason
from ...core.support import warn
from ..tables.table import Table
from ..values.text import as_text, categorize, simplify, words
from ..values.times import NUMBER, kind_of
from . import vocabulary as known
from .choice import CHOSEN, NONE, ColumnChoice
from .depth import z_column
from .place_columns import place_columns
from .time_columns import time_columns

# "Primary Type" says what happened, and "Location Type" only where.
_OF_THE_EVENT = ("primary", "event", "incident", "crime", "offense", "offence", "main", "de", "of")


def assign_roles(table: Table, choice: ColumnChoice, alone: bool = False) -> dict[str, str]:
    """A table that is read ``alone`` has no category in a column with one value."""
    roles = place_columns(table, choice)
    roles |= time_columns(table, choice, roles.values())
    roles |= label_columns(table, choice, roles.values(), alone)
    return roles | ({"z": name} if (name := z_column(table, roles, choice)) else {})


def label_columns(
    table: Table, choice: ColumnChoice, taken: Collection[str] = (), alone: bool = False
) -> dict[str, str]:
    """The category and the weight."""
    names, roles = [name for name in table.names if name not in taken], {}
    for role, guess in (("category", partial(_category, alone=alone)), ("weight", _weight)):
        wanted = getattr(choice, f"{role}_column")
        table.reasons[role] = CHOSEN
        if wanted != NONE and (name := table.find(wanted) if wanted else guess(table, names)):
            roles[role] = name
    return roles


def _category(table: Table, names: list[str], alone: bool) -> str | None:
    def rank(name: str) -> tuple[bool, int]:
        cues = [word for word in words(name) if word in known.CATEGORY]
        qualified = any(word not in (*cues, *_OF_THE_EVENT) for word in words(name))
        return qualified, min(map(known.CATEGORY.index, cues))

    named = [
        name
        for name in names
        if words(name)
        and not {words(name)[0], words(name)[-1]}.isdisjoint(known.CATEGORY)
        and words(name)[-1] not in ("id", "date", "time", "count", "number")
    ]

    def varies(name: str) -> bool:
        # A rare second value may have escaped the sample.
        return (
            len(set(map(as_text, table.sample(name)))) > 1
            or len(categorize(table.rows(texts=[name]).columns[name])[1]) > 1
        )

    named = [name for name in sorted(named, key=rank) if len(table.sample(name))]
    found = next((name for name in named if not alone or varies(name)), None)
    why = "it is named as one" if found else "no column that is named as one has several values"
    table.reasons["category"] = Reason(why, tuple(name for name in named if name != found))
    return found


def _weight(table: Table, names: list[str]) -> str | None:
    table.reasons["weight"] = Reason("only a column named weight is taken unasked")
    for name in names:
        if simplify(name) in known.WEIGHT and kind_of(table.sample(name)) == NUMBER:
            return name
    for name in names:
        if simplify(name) in known.COUNT and kind_of(table.sample(name)) == NUMBER:
            warn(
                f"Each row of {table.source} counts once, although there is a column {name!r}. "
                f"Set the weight column to it, or to {NONE}."
            )
            break
    return None
