"""Segment the selected events or field."""

from topohotspots import pv

pv.run_macro(pv.segment)
