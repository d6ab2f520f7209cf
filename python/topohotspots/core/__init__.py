"""The types and tools that the methods share."""
