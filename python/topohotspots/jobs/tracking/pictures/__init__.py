"""The flow map, timeline and peak chart: section 3.3 of Lukasczyk et al. (2015)."""
