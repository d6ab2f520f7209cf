"""Pictures of point density, rates and alerts."""
