"""Gridded fields from NetCDF, xarray, NumPy and GeoTIFF, and results back on their grids."""
