"""Merge trees and segmentations the slow, plain way: one site at a time."""

import itertools

import numpy as np

STEPS_2D = [(1, 0, 0), (0, 1, 0), (1, -1, 0)]
STEPS_3D = [*STEPS_2D, (0, 0, 1), (1, 0, -1), (0, 1, 1), (1, -1, -1)]


def grid_neighbours(shape):
    shape = ((1, 1, 1) + tuple(n for n in shape if n > 1))[-3:]
    index = np.arange(np.prod(shape)).reshape(shape)
    around = [[] for _ in range(index.size)]
    for (z, y, x), (dx, dy, dz), way in itertools.product(np.ndindex(shape), STEPS_3D, (1, -1)):
        other = z + way * dz, y + way * dy, x + way * dx
        if all(0 <= i < n for i, n in zip(other, shape)):
            around[index[z, y, x]].append(int(index[other]))
    return around


def flood(around, start, inside):
    part, seen = [start], {start}
    for site in part:
        new = {other for other in around[site] if inside(other)} - seen
        seen |= new
        part += new
    return part


class Plain:
    def __init__(self, f, around):
        self.f, self.around = f, around
        self.sites = sorted((v for v in range(len(f)) if f[v] == f[v]), key=self.key, reverse=True)
        self.saddle, self.parent, leader = {}, {}, {}

        def find(site):
            while leader[site] != site:
                site = leader[site]
            return site

        for site in self.sites:
            tops = sorted({find(n) for n in around[site] if n in leader}, key=self.key) or [site]
            leader[site] = tops[-1]
            for top in tops:
                leader[top] = self.parent[top] = tops[-1]
                self.saddle[top] = site
        persistence = {top: f[top] - f[saddle] for top, saddle in self.saddle.items()}
        ranked = sorted(
            persistence, key=lambda top: (persistence[top], self.key(top)), reverse=True
        )
        self.ranked, self.persistence = ranked, persistence
        self.low = f[self.sites[-1]]
        self.floor = self.low if (f == self.low).sum() > 1 else None

    def key(self, site):
        return self.f[site], site

    def kept(self, threshold):
        p = self.persistence
        return [t for t in self.ranked if p[t] > 0 and (p[t] >= threshold or self.parent[t] == t)]

    def above(self, start, site):
        return flood(self.around, start, lambda v: self.key(v) > self.key(site))

    def at_least(self, start, level):
        return flood(self.around, start, lambda v: self.f[v] >= level and self.f[v] != self.floor)

    def whole(self, top):
        """All that a maximum has gathered when it ends, less the background."""
        if self.parent[top] == top:
            return set(self.at_least(top, -np.inf))
        return set(self.above(top, self.saddle[top])) & set(self.at_least(top, -np.inf))

    def segment(self, method, threshold, level, height):
        kept, ids = self.kept(threshold), np.full(len(self.f), -1)
        by_height = sorted(kept, key=self.key)
        for top in by_height[::-1] if method == "merge_tree" else by_height:
            part = self.whole(top)
            if method == "superlevel":
                part = self.at_least(top, level) if self.f[top] >= level else []
            elif method == "crowns":
                part &= set(self.at_least(top, self.f[top] - height))
            elif method == "leaves":
                forks = [self.saddle[t] for t in kept if self.parent[t] == top != t]
                if forks:
                    part &= set(self.above(top, max(forks, key=self.key)))
            ids[list(part)] = self.ranked.index(top)
        return ids

    def climb(self, site):
        while True:
            known = [v for v in self.around[site] if self.f[v] == self.f[v]]
            highest = max([site, *known], key=self.key)
            if highest == site:
                return site
            site = highest
