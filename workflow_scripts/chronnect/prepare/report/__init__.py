"""What the report says about a dataset."""
