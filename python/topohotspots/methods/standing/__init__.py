"""Standing hotspots: where events concentrate more than chance explains, and their trends."""
