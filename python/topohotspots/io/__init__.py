"""Files to event tables and regions, and results to files. Nothing here imports VTK."""
