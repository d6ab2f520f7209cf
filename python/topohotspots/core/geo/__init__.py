"""Maps, distances, units and polygons."""
