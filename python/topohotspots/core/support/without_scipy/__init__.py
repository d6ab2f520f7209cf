"""NumPy twins of the few parts of SciPy that the main filters use.

ParaView's Windows installers have no SciPy. Each twin has the name of its original, and takes only
the arguments that this package gives it.
"""
