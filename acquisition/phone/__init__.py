"""A second front end: the page that the laptop serves to its testers' phones."""
