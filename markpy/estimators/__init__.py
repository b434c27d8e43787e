"""Closed forms, which need no optimiser. They give estimates, but no AICc."""
