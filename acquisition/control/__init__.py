"""Runs a trial: readings and commands in; entries, events and snapshots out."""
