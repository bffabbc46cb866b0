"""What fieldgauge is timed against. Each is a script: PORT FOLDER. It prints a line when armed and for each value."""
