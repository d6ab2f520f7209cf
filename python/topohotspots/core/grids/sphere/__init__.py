"""Grids and meshes in longitude and latitude: their true areas, their seam and their poles."""
