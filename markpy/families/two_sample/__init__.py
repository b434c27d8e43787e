"""Data types for two samples from a closed population."""
