"""A result in words and as JSON, for every front end alike."""
