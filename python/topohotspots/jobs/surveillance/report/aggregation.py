"""The report of an aggregation: a map for each of some steps."""

from __future__ import annotations

import numpy as np

from ....core.geo.frame import format_number
from ....core.support import counted
from ....drawing.report.content import Json, Report, State, Stop, View
from ....drawing.report.pictures import only_ids
from ....drawing.shapes import GROUP_ID
from ....drawing.words import at_place, counted_as, format_share
from ...framework.report.details import MOST_ITEMS, Details, Privacy, number, rows_by_id, tabled
from ...framework.report.shared import (
    count_cell,
    even_steps,
    near_towns,
    place_cell,
    plain_cell,
    with_events,
)
from ..analysis.aggregation import AggregationAnalysis
from ..settings import CELLS, CIRCLES, REGIONS

_MOST_STOPS, _MOST_ITEMS_A_STEP = 36, 40


def aggregation_report(given: AggregationAnalysis, privacy: Privacy) -> Report:
    job = given.with_settings(
        withhold_under=max(given.settings.withhold_under, privacy.withhold_under), highlight=None
    )
    privacy = Privacy(job.settings.withhold_under, privacy.show_events)
    report = Report(
        "Rates by area", [], [], "Time", hint="Choose an area on the map or in the table."
    )
    if job.method_in_use == CIRCLES and not privacy.show_events:
        job = job.with_settings(method=CELLS)
        report.sentences.append("Opacity circles would show single events, so this has cells.")
    count = 1 if job.times is None else len(job.times)
    steps, details = even_steps(count, _MOST_STOPS, job.peak_step), Details(job.events, privacy)
    # Regions are the same at every step, so each can have the charts of its whole history.
    whole = job.with_settings(over_time=False, time_step=None)
    regions = (
        _rates(whole, 0, details)[0].items
        if count > 1 and job.method_in_use == REGIONS and len(job.id_names) <= MOST_ITEMS
        else {}
    )
    for index in counted("Writing the report", len(steps)):
        state, sentences = _rates(job, steps[index], details)
        state.items = regions or state.items
        report.states.append(state)
        report.stops.append(Stop(job.periods.period(steps[index]), index))
        if steps[index] == job.peak_step:
            report.sentences, report.first_stop = [*sentences, *report.sentences], index
    report.sentences += [f"The slider has {len(steps)} of the {count:,} steps."] * (
        len(steps) < count
    )
    report.sentences.append("The rates are as counted, and are not tested against chance.")
    return report


def _rates(job: AggregationAnalysis, step: int, details: Details) -> tuple[State, list[str]]:
    picture, frame = job.picture("map", step), job.frame
    if not job.aggregated:
        return State([View("Map", picture, True)], [], {}), ["Each circle is an event."]
    table, totals, values = job.groups_at(step), job.aggregated[step], job.values_at(step)
    most = MOST_ITEMS if job.times is None or job.method_in_use == REGIONS else _MOST_ITEMS_A_STEP
    shown = np.argsort(-np.nan_to_num(values, nan=-1), kind="stable")[:most]
    places = near_towns(totals.centres[shown], frame)
    members = rows_by_id(totals.groups.of_event, shown.tolist())
    rows, items, measure = {}, dict[str, Json](), job.measure
    is_share = not job.settings.population and (job.settings.cases or job.method_in_use != CELLS)
    for row, id_ in enumerate(shown.tolist()):
        name, value = table["group"][id_], values[id_]
        rows[f"g{id_}"] = cells = {totals.groups.noun.capitalize(): (name, name)}
        cells |= {} if job.method_in_use == REGIONS else {"Place": place_cell(places, row, frame)}
        for column, title in (("count", "Events"), ("cases", "Cases")):
            cells |= (
                {title: count_cell(table[column][id_], details.privacy)} if column in table else {}
            )
        cells |= (
            {"Population": plain_cell(table["population"][id_])} if "population" in table else {}
        )
        cells[measure] = number(value, format_share(value) if is_share else format_number(value))
        has_charts = job.times is None and not np.isnan(table["count"][id_])
        items[f"g{id_}"] = {
            "title": name,
            "charts": details.charts(members[id_]) if has_charts else [],
        }
    when = (
        f"In the {job.periods.period(step)}, the" if " from " in job.periods.period(step) else "The"
    )
    sentences = [
        f"{when} map has {counted_as(len(values), totals.groups.noun)}, with "
        f"{np.nansum(totals.count):,.0f} events."
    ]
    if len(shown) and not np.isnan(values[shown[0]]):
        where = (
            f"in {table['group'][shown[0]]}"
            if job.method_in_use == REGIONS
            else at_place(places, 0, frame)
        )
        sentences.append(f"{measure}: the highest is {rows[f'g{shown[0]}'][measure][0]}, {where}.")
    sentences += [f"The table has the {most} highest."] * (len(values) > most)
    picture = with_events(
        only_ids(picture, GROUP_ID, shown),
        job.base_map,
        job.periods.events_at(step),
        details.privacy,
    )
    return State(
        [View("Map", picture, True)], [tabled("Areas", rows)] * bool(rows), items
    ), sentences
