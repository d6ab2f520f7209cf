"""Show the history of the selected places, events, field or tracking."""

from topohotspots import pv

pv.run_macro(pv.timeline)
