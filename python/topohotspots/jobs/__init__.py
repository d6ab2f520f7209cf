"""One folder a job. Each has the same rooms: settings, analysis, pictures, report, and so on."""
