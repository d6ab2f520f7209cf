"""Tables to events."""
