"""Learns the layout of an unknown instrument's frames from loads whose display is known. No I/O."""
