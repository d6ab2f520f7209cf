"""The pictures of standing hotspots and outbreaks."""
