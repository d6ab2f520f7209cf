"""Talking to other ranks."""
