"""Where a field's values lie, and fields over time."""
