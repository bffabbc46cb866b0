"""Sounds and speech, for a tester who cannot look at the screen."""
