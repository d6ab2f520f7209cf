"""Make a stream tree of the selected events or field."""

from topohotspots import pv

pv.run_macro(pv.stream_tree)
