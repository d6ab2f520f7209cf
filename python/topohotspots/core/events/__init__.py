"""Point events, and places with a series each."""
