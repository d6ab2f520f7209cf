"""Point density, rates by area, and alerts."""
