"""Choosing the land to protect."""
