"""The filters from layers to a portfolio."""
