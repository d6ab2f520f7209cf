"""Reading a file's content, and comparing the events with plain rows."""

from datetime import datetime, timedelta

import numpy as np

from topohotspots.jobs.reading.analysis.events import EventReading


def read(folder, content, name="events.csv", **settings):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return EventReading(file_name=folder / name, **settings).run()


def labels(events):
    return [events.categories[code] for code in events.category]


def assert_rows(events, rows):
    """A row is (moment, latitude, longitude, category, weight)."""
    moments, latitude, longitude, category, weight = zip(*rows)
    days = [(moment - datetime(1970, 1, 1)) / timedelta(1) for moment in moments]
    found = events.frame.projection.inverse(events.x, events.y)
    np.testing.assert_allclose(found, [longitude, latitude], rtol=0, atol=1e-7)
    np.testing.assert_allclose(events.time, days, rtol=0, atol=1e-8)
    np.testing.assert_allclose(events.weight, weight, rtol=1e-12)
    assert labels(events) == list(category)
    assert events.frame.dated
