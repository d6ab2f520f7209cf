"""Upper tails of distributions, by their series and continued fractions."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

_TINY, _CLOSE = 1e-300, 1e-15


def _for_each(function: Callable[..., float]) -> Callable[..., Any]:
    def of_numbers(*numbers: float) -> float:
        return math.nan if any(map(math.isnan, numbers)) else function(*map(float, numbers))

    return lambda *values: np.vectorize(of_numbers, [float])(*values)[()]


def _fraction(terms: Iterable[tuple[float, float]]) -> float:
    """a₁ / (b₁ + a₂ / (b₂ + ...)), by Lentz's method."""
    value, above, below = _TINY, _TINY, 0.0
    for a, b in terms:
        above, below = b + a / above or _TINY, 1 / (b + a * below or _TINY)
        value *= above * below
        if abs(above * below - 1) < _CLOSE:
            break
    return value


def _upper_gamma(a: float, x: float) -> float:
    if a <= 0 or x <= 0 or math.isinf(x):
        return math.nan if a <= 0 else float(x <= 0)
    front = math.exp(a * math.log(x) - x - math.lgamma(a))
    if x > a + 1:
        terms = ((n * (a - n) if n else 1, x - a + 2 * n + 1) for n in itertools.count())
        return front * _fraction(terms)
    total = term = 1 / a
    while term > _CLOSE * total:
        a += 1
        total += (term := term * x / a)
    return 1 - front * total


def _beta(a: float, b: float, x: float, rest: float) -> float:
    """The regularised incomplete beta function. ``rest`` is 1 − x, without the rounding."""
    if x <= 0 or rest <= 0:
        return float(x > 0)
    if x > (a + 1) / (a + b + 2):
        return 1 - _beta(b, a, rest, x)

    def numerator(n: int) -> float:
        m = n // 2
        return (-(a + m) * (a + b + m) if n % 2 else m * (b - m)) * x / ((a + n - 1) * (a + n))

    scale = math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b)
    front = math.exp(scale + a * math.log(x) + b * math.log(rest)) / a
    return front * _fraction((numerator(n) if n else 1, 1) for n in itertools.count())


def _f_tail(above: float, below: float, value: float) -> float:
    if min(above, below) <= 0 or value < 0:
        return math.nan
    total = below + above * value
    return (
        0.0
        if math.isinf(total)
        else _beta(below / 2, above / 2, below / total, above * value / total)
    )


def _t_below(freedom: float, t: float) -> float:
    tail = _f_tail(1, freedom, t * t) / 2
    return tail if t < 0 else 1 - tail


ndtr = _for_each(lambda z: math.erfc(-z / math.sqrt(2)) / 2)
chdtrc = _for_each(lambda freedom, value: _upper_gamma(freedom / 2, value / 2))
fdtrc = _for_each(_f_tail)
stdtr = _for_each(_t_below)
