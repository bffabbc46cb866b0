"""A trial's rules, with no I/O and no clock: readings and commands in; entries, events and snapshots out."""
