"""What all jobs are built of: settings, steps, the base result, commands and the registry."""
