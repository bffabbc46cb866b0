"""Home, and the screens and dialogs of a trial."""
