"""A trial as a test report with its raw record: what it says, how it is set, and how it is issued."""
