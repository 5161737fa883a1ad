"""Draft a study from a folder of recordings, for `chronnect init --from`."""
