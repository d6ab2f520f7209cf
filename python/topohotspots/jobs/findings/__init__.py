"""Standing hotspots and outbreaks, tested against chance."""
