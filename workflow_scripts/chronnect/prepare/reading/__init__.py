"""Open a recording, and work out its channels, their positions and its events."""
