"""What is measured, where, and in which order."""
