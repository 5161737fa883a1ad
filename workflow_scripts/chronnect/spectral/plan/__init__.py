"""Which jobs exist, the settings that each of them sees, and what `check` looks for."""
