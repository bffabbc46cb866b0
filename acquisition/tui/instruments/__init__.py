"""The screens on which a tester connects, checks, changes and removes instruments."""
