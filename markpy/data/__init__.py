"""Readers, and the immutable data set that they produce."""
