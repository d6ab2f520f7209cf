"""Merge trees, and the hotspots that they define: chapters 3 and 4 of Zhang (2022)."""
