"""The PyVista functions. Their public home is the top-level package."""
