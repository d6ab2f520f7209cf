"""Simulated features that move, and how many of their links a tracking gets right."""

import numpy as np


def painted(places, shape, radius, heights=1.0):
    """Steps of domes, which are positive within their radius. ``places`` is steps × n × (x, y…)."""
    field = np.zeros((len(places), *shape), np.float32)
    radii, heights = (np.broadcast_to(of, places.shape[1]) for of in (radius, heights))
    for step, centres in zip(field, places):
        for centre, size, height in zip(centres[:, ::-1], radii, heights):
            ends = np.clip([centre - size, centre + size + 1], 0, shape).astype(int)
            box = tuple(map(slice, *ends))
            squares = sum((axis - at) ** 2 for axis, at in zip(np.ogrid[box], centre))
            step[box] = np.maximum(step[box], height * (1 - squares / size**2))
    return field


def flights(seed, flow, count=200, steps=10, width=5, side=400):
    """Places of features that move by twice their width a step, and that never touch."""
    random, places = np.random.default_rng(seed), np.zeros((steps, 0, 2))
    time, common = np.arange(steps)[:, None], random.uniform(0, 2 * np.pi)
    while places.shape[1] < count:
        start = random.uniform(0, side, 2)
        if flow == "vortex":
            arm = complex(*(start - side / 2))
            turned = arm * np.exp(2j * width * time[:, 0] / max(abs(arm), 4 * width))
            path = side / 2 + np.column_stack([turned.real, turned.imag])
        else:
            heading = common if flow == "together" else random.uniform(0, 2 * np.pi)
            path = start + 2 * width * time * [np.cos(heading), np.sin(heading)]
        path = path + random.normal(0, width / 10, path.shape)
        apart = np.linalg.norm(places - path[:, None], axis=2).min(initial=np.inf) > width + 2
        if apart and width < path.min() and path.max() < side - width:
            places = np.concatenate([places, path[:, None]], axis=1)
    return places


def share_right(places, step, centres, ids):
    """Of the true links, the share whose two ends have one id."""
    found = []
    for at, true in enumerate(places):
        distances = np.linalg.norm(true[:, None] - centres[step == at], axis=2)
        found.append(ids[step == at][distances.argmin(axis=1)])
    return float(np.mean(np.diff(found, axis=0) == 0))
