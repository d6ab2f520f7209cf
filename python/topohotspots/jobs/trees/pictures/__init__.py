"""Pictures of merge trees, and of the hotspots that they define."""
