"""The form of hotspots in three dimensions."""
