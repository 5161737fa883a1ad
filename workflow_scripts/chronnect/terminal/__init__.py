"""What a run prints: its progress, and then its findings or why it failed."""
