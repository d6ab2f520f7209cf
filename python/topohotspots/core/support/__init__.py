"""Arrays, errors, memory, progress and optional packages."""
