"""Adds an instrument to a rig by asking the tester, whichever front end puts the questions."""
