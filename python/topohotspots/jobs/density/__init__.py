"""The density of events, and the layered map that shows it or any field."""
