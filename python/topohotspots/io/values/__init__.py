"""Cells to numbers, times and categories. The machine's locale and time zone play no part."""
