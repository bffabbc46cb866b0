"""A field with a known truth, and instruments that speak bytes."""
