"""A trial's signal: its instruments' bytes, and all that its controller was given. See docs/reference/signal.md."""
