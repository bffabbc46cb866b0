"""What fieldgauge needs of the laptop itself: its console window and its power."""
