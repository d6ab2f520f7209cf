"""Plan a portfolio of the selected parcels."""

from topohotspots import pv

pv.run_macro(pv.portfolio)
