"""The history of many places in one picture."""
