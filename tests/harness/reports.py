"""What a report's page holds."""

import json
import re

import numpy as np


def data_of(page):
    data = json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])
    for state in data["states"]:
        state["items"] = data["parts"][state["items"]]
        for name in ("views", "tables"):
            state[name] = [data["parts"][index] for index in state[name]]
    return data


def first_state(data):
    """The one that the page opens with."""
    index = 0
    for choice in data["choices"]:
        index = index * len(choice["labels"]) + choice["first"]
    return data["states"][
        index + (data["stops"][data["firstStop"]]["state"] if data["stops"] else 0)
    ]


def ink_near(data, result, place):
    """How many corners of what the maps draw lie within 700 m of a place."""
    base, count = result._job.base_map, 0
    layers = [view for state in data["states"] for view in state["views"] if view["isMap"]]
    for layer in (*layers, *filter(None, (stop["marks"] for stop in data["stops"]))):
        for outline, color, *_ in layer["paths"]:
            corners = np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", data["pool"][outline]), float)
            near = np.hypot(*(corners - base.plot(np.array(place))).T) < 700 / base.pixel
            count += near.sum() * (len(corners) > 8 and color != "#ffffff")
    return count
