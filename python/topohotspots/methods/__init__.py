"""The papers' mathematics on NumPy arrays: no settings, files or pictures."""
