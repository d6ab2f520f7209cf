"""The form of hotspots in three dimensions.

The axes are the principal axes of Pearson (1901). The estimate of the surface area is our own.
"""
