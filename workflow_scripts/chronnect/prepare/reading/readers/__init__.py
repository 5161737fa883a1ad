"""MNE's readers, each with what it leaves undone for its format."""
