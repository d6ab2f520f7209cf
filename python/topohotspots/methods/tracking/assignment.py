"""The cheapest way to pair things off, where few of the pairs are possible."""

from __future__ import annotations

import heapq
from collections import defaultdict

import numpy as np

from ...core.support import Array


def cheapest(pairs: Array, cost: Array, alone: float) -> Array:
    """Which pairs are taken, if a first member that stays without a partner costs ``alone``.

    These are the shortest augmenting paths of Jonker and Volgenant (1987), on lists: SciPy's
    solver takes a dense matrix, and some builds of ParaView lack it.
    """
    offers: dict[int, list[tuple[int, float, int]]] = defaultdict(list)
    for index, ((row, column), price) in enumerate(zip(pairs.tolist(), cost.tolist())):
        offers[row].append((column, price, index))
    rent: dict[int, float] = defaultdict(float)
    holder: dict[int, tuple[int, float, int]] = {}
    held: dict[int, int] = {}
    for first, own in offers.items():
        own.append((-1 - first, alone, -1))  # A partner that nobody else can have.
        queue = [(price + rent[column], column, first, price, at) for column, price, at in own]
        heapq.heapify(queue)
        reached: dict[int, tuple[float, int, float, int]] = {}
        while True:
            length, column, row, price, index = heapq.heappop(queue)
            if column in reached:
                continue
            reached[column] = length, row, price, index
            if column not in holder:
                break
            row, price, _ = holder[column]
            start = length - price - rent[column]
            for other, price, index in offers[row]:
                if other not in reached:
                    heapq.heappush(queue, (start + price + rent[other], other, row, price, index))
        for other, (nearer, *_) in reached.items():
            rent[other] += length - nearer
        while True:
            holder[column] = reached[column][1:]
            row = holder[column][0]
            held[row], column = column, held.get(row, column)
            if row == first:
                break
    taken = np.zeros(len(pairs), bool)
    taken[[index for _, _, index in holder.values() if index >= 0]] = True
    return taken
