"""The office's work, from home: importing, backing up, restoring, sending, voiding, and the season's table."""
