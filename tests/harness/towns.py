"""Simulated events whose truth is known. A town is a square of 10 km, and days count from 2015."""

import json

import numpy as np
import pandas as pd

START = pd.Timestamp("2015-01-01")


def events(places, days):
    dates = START + pd.to_timedelta(np.floor(days), "D")
    return pd.DataFrame({"easting": places[:, 0], "northing": places[:, 1], "date": dates})


def everywhere(count, days, seed=0):
    random = np.random.default_rng(seed)
    return events(random.uniform(0, 1e4, (count, 2)), random.uniform(0, days, count))


def around(centre, spread, days):
    """One event for each of ``days``. ``centre`` may give a place for each."""
    return events(np.random.default_rng(len(days)).normal(centre, spread, (len(days), 2)), days)


def town(*parts):
    return pd.concat(parts, ignore_index=True)


def nearest(table, x, y):
    distance = np.hypot(table["x"] - x, table["y"] - y)
    return table.assign(distance=distance).loc[distance.idxmin()]


def write_boxes(path, boxes, **attributes):
    """Each box is west, south, east, north."""
    features = [
        {
            "type": "Feature",
            "properties": {name: values[index] for name, values in attributes.items()},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[w, s], [e, s], [e, n], [w, n], [w, s]]],
            },
        }
        for index, (w, s, e, n) in enumerate(boxes)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path
