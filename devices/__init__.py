"""From an instrument's bytes to readings."""
