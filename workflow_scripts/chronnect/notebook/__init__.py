"""Whole studies from Python: `analyse` runs one on MNE's objects, and `load` opens any."""
