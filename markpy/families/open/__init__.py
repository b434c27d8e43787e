"""Data types for open populations."""
