"""An open trial, for any front end: the thread that runs it, and the ways of opening it."""
