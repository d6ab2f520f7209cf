"""Segment the selected events or field with TTK's filters."""

from topohotspots import pv

pv.run_macro(pv.ttk_chain)
