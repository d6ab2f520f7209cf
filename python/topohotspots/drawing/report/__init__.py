"""Pictures and tables as one page for a browser."""
