"""Outbreaks, by the scan of Kulldorff et al. (2005) and the tail of Abrams et al. (2010)."""
