"""From readings to a trial's record, and its screens and documents."""

__version__ = "0.2.0"
