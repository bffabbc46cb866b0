"""Entries from another data folder: how they travel as JSON, and how they are checked and stored."""
