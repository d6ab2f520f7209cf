"""Parcels, layers and saved portfolios, from and to files."""
