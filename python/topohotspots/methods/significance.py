"""The statistics that several tests share."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.support import Array

_EULER = 0.5772156649015329


def log_ratio(observed: Any, expected: Any) -> Array:
    """``observed × log(observed / expected)``, which is 0 where nothing is observed."""
    return observed * np.log(np.maximum(observed, 1e-300) / np.maximum(expected, 1e-300))


def excess_score(observed: Any, expected: Any, total: float) -> Array:
    """Kulldorff's log likelihood ratio for a count among ``total`` events; 0 if it is not high."""
    score = log_ratio(observed, expected) + log_ratio(total - observed, total - expected)
    return np.where(observed > expected, score, 0.0)


@dataclass(frozen=True, eq=False)
class NullMaxima:
    """The highest score in each of several data sets with nothing in them."""

    maxima: Array

    @property
    def _gumbel(self) -> tuple[float, float]:
        scale = max(float(self.maxima.std(ddof=1)) * math.sqrt(6) / math.pi, 1e-9)
        return float(self.maxima.mean()) - _EULER * scale, scale

    def p_value(self, score: float) -> float:
        """From a Gumbel fit (Abrams et al. 2010), but never below what the ranks show."""
        location, scale = self._gumbel
        fitted = -math.expm1(-math.exp(min((location - score) / scale, 50)))
        higher = int(np.count_nonzero(self.maxima >= score - 1e-9))
        return max(fitted, (higher + 1) / (len(self.maxima) + 1) * (higher > 0), 1e-300)

    def threshold(self, alpha: float) -> float:
        """No lower score has a p-value of ``alpha`` or less."""
        location, scale = self._gumbel
        return location - scale * math.log(-math.log1p(-min(alpha, 1 - 1e-12)))


def false_discovery_rates(p: Array) -> Array:
    """Benjamini and Hochberg's adjusted p-values."""
    order, adjusted = np.argsort(-p), np.empty(len(p))
    adjusted[order] = np.minimum.accumulate(p[order] * len(p) / np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)
