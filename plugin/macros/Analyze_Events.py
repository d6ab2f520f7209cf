"""Find the standing hotspots and the outbreaks of the selected events."""

from topohotspots import pv

pv.run_macro(pv.analyze)
