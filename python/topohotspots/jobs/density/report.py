"""The report of a layered map: a map for each of some steps."""

from __future__ import annotations

from ...core.support import counted
from ...drawing.report.content import Report, State, Stop, View
from ...drawing.report.pictures import as_pixels
from ..framework.report.details import Privacy
from ..framework.report.shared import even_steps
from .analysis.layered_map import LayeredMapAnalysis

_MOST_STOPS, _MOST_RELIEFS = 36, 8


def layered_report(given: LayeredMapAnalysis, privacy: Privacy, one_event: float) -> Report:
    """``one_event`` is the most that one adds to the field, if that is a density."""
    floor = one_event * max(privacy.withhold_under - 0.99, 0) * (privacy.withhold_under > 1)
    job = given.with_settings().connect(floor=floor or None)
    steps = even_steps(
        len(job.times), _MOST_RELIEFS if job.settings.height_by else _MOST_STOPS, given.peak_step
    )
    layers = job.layers(given.peak_step)
    parts = {
        "colours show": layers.color,
        "contour shows": layers.lines,
        "height shows": layers.height,
    }
    sentences = [" ".join(f"The {how} {part.title}." for how, part in parts.items() if part)]
    sentences += [
        f"A density that under {privacy.withhold_under} events could give is left out."
    ] * bool(floor)
    report = Report(
        "Layered map", sentences, [], "Time", first_stop=steps.index(given.peak_step), hint=""
    )
    for index in counted("Writing the report", len(steps)):
        picture = job.picture("map", steps[index])
        report.states.append(
            State(
                [View("Map", as_pixels(picture) if job.settings.height_by else picture, True)],
                [],
                {},
            )
        )
        report.stops.append(Stop(job.frame.format_time(job.times[steps[index]]), index))
    return report
