"""Sheets of measurements, CSV and XLSX: read as people save them, and written for a checker."""
