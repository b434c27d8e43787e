"""The compiler from model notation to a design."""
