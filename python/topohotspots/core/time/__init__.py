"""Dates, calendars and time steps."""
