"""The screens. They send commands and draw snapshots, and hold no rules."""
