"""Standing hotspots and their trends. Peaks are told from chance after Fasy et al. (2014)."""
