"""Places in a one-dimensional order, over time: Franke et al. (2021)."""
