"""What a maintainer needs to know of an installation."""
