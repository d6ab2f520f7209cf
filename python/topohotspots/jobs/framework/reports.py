"""Results that can be passed on as one page."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

from ...core.events.events import Events
from ...core.support.errors import TopoHotspotsError
from ...core.support.version import __version__
from ...drawing.report.content import Report
from ...drawing.report.page import as_html
from ...io.files import PathLike, write_text
from .report.details import Privacy

READ, ASSUMED, SETTINGS, AGAIN = "Read", "Skipped or assumed", "Settings", "To make it again"


class Reported:
    _job: Any
    _function: ClassVar[str]
    """The call that makes this result, up to its settings."""

    def _report(self, privacy: Privacy) -> Report:
        raise NotImplementedError

    def _source_events(self) -> Events | None:
        return self._job.events

    def _privacy_note(self, privacy: Privacy) -> str:
        return _privacy_note(privacy, self._source_events())

    def report(self, path: PathLike, *, minimum_size: int = 5, show_events: bool = False) -> None:
        """Write one HTML file with the findings, the maps and the tables, which works offline.

        Parameters
        ----------
        path : path
            The file to write.
        minimum_size : int
            Counts above 0 and under this are withheld, and so are hotspots with so few events.
        show_events : bool
            Draw the events themselves on the map. Such a report may identify people.
        """
        write_text(Path(path), self._page(minimum_size, show_events))

    def _page(
        self,
        minimum_size: int = 5,
        show_events: bool = False,
        about: Mapping[str, Sequence[str]] | None = None,
    ) -> str:
        """``about`` replaces closing sections, for a command that knows more."""
        if minimum_size < 1:
            raise TopoHotspotsError("The minimum size must be 1 or more. 1 withholds nothing.")
        privacy, events = Privacy(minimum_size, show_events), self._source_events()
        if show_events and events is None:
            raise TopoHotspotsError(
                "This result has no events to show. Give them, or leave it off."
            )
        report, job = self._report(privacy), self._job
        # The basemap's URL may hold a key.
        given = {
            n: getattr(job, n) for n in job.settings() if n not in ("basemap_url", "cache_size")
        }
        chosen = [f"{n}={v!r}" for n, v in given.items() if v != job.settings()[n].default]
        sections = {
            READ: [*(events.notes if events else ()), *self._read(events)],
            ASSUMED: [f"{events.skipped:,} rows were skipped."]
            if events and events.skipped
            else [],
            "Privacy": [self._privacy_note(privacy)],
            SETTINGS: [", ".join(chosen) or "All are at their defaults."],
            AGAIN: [f"th.{', '.join([self._function, *chosen])}).report(path)"],
            "Version": [f"TopoHotspots {__version__}"],
        }
        report.about = {name: list(lines) for name, lines in (sections | dict(about or {})).items()}
        return as_html(report)

    def _read(self, events: Events | None) -> list[str]:
        if events is None:
            return ["A field, without events."]
        return [] if events.notes else [f"Events: {len(events):,}"]

    def _repr_html_(self) -> str:
        frame = 'title="Report" sandbox="allow-scripts" style="width:100%;height:900px;border:0"'
        return f'<iframe {frame} srcdoc="{html.escape(self._page())}"></iframe>'


def _privacy_note(privacy: Privacy, events: Events | None) -> str:
    if events is None:
        return (
            "No events were given, so none could be counted or withheld. If the field is a density "
            "of few events, a lone hotspot may show where one of them is."
        )
    shown = "The map shows single events" if privacy.show_events else "No single event is shown"
    if privacy.minimum_size == 1:
        return f"{shown}, and no count is withheld."
    return (
        f"{shown}. Counts under {privacy.minimum_size} are withheld, and so is one more where a "
        "total would give a lone one away."
    )
