"""The methods, on NumPy arrays. Nothing here imports VTK."""
