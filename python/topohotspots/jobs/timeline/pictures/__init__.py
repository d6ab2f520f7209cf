"""The projected timeline and the pictures around it."""
