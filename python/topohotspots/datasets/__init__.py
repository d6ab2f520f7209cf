"""VTK data sets to and from the types of `core` and the results of `analysis`."""
