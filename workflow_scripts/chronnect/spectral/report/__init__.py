"""The figures and the sentences of the report."""
