"""Domains that are cut into pieces, on one rank or many."""
