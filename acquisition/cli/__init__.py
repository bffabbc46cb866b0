"""The `fieldgauge` command: a module for each subcommand."""
