"""Outbreaks: where and when there are more events than that place and that period explain."""
