"""Show the rates and the alerts of the selected events."""

from topohotspots import pv

pv.run_macro(pv.surveillance)
