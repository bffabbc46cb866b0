"""Checks an installation against answers that are known beforehand."""
