"""From a result to what its report holds."""
