"""Sheets of measurements: read as people save them, and written for a checker."""
