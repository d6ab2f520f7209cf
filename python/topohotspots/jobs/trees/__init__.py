"""What stands on a merge tree: segments, stream trees, and hotspots across bandwidths."""
