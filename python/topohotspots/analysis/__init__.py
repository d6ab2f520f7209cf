"""Each job's settings, and its result, computed lazily. Nothing here knows VTK."""
