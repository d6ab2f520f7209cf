"""Taking some hotspots out of a labelled field, which needs no more than its settings."""

from __future__ import annotations

from ...framework.steps import Analysis
from ..settings import ExtractionSettings


class Extraction(Analysis[ExtractionSettings]): ...
