"""Hotspots through time, at one level or at several."""
