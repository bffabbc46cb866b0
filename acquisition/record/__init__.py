"""The journal, and the state of a trial folded from it."""
