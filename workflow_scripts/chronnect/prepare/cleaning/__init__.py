"""Filters, references, repairs and the removal of artefacts."""
