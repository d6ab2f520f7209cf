"""Space-time kernel density: equation 1 of Lukasczyk et al. (2015)."""
