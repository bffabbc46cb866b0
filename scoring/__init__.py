"""NY/T 4421-2023 as pure functions."""
