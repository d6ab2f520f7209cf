"""The density of particles or events in three dimensions."""
