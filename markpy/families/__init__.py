"""The data types. Each is one module of declarations, listed in `registry`."""
