"""The spatio-temporal Reeb graph: algorithm 1 of Lukasczyk et al. (2015)."""
