"""Finds out what is connected and writes it into a rig, whichever front end asks the questions."""
